//! Words in names, and lists and numbers in messages.

/// `items` for a message, without the middle of a long list.
pub(super) fn listing(items: &[String]) -> String {
    match items {
        [head @ .., last] if items.len() > 20 => format!("{}, … {last} ({} in all)", head[..6].join(", "), items.len()),
        _ => items.join(", "),
    }
}

/// `value` to three decimals at most.
pub(super) fn brief(value: f64) -> String {
    ((value * 1e3).round() / 1e3 + 0.0).to_string()
}

/// The words of a name or a description, in lower case.
pub(super) fn words(text: &str) -> Vec<String> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// Whether `text` has any of the `wanted` words.
pub(super) fn mentions(text: &str, wanted: &[&str]) -> bool {
    words(text).iter().any(|word| wanted.contains(&word.as_str()))
}
