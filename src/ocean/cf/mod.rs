//! What a file's variables mean, by the CF conventions and the habits of those who half follow them.

pub(super) mod calendar;
pub(super) mod current;
pub(super) mod depth;
pub(super) mod horizontal;
pub(super) mod mask;
mod projection;
pub(super) mod terrain;
pub(super) mod time;
pub(super) mod units;

/// Indices along a dimension, with weights that sum to 1.
pub(super) type Blend = Vec<(usize, f64)>;

/// The entry of `values` within `tolerance` of `wanted`, or else the two on either side. They may be in any order.
fn blend(values: &[f64], wanted: f64, tolerance: f64) -> Option<Blend> {
    let nearest = |side: fn(&f64) -> bool| {
        let gaps = values.iter().map(|value| value - wanted).enumerate().filter(|(_, gap)| side(gap));
        gaps.map(|(index, gap)| (index, gap.abs())).min_by(|a, b| a.1.total_cmp(&b.1))
    };
    let (index, gap) = nearest(|gap| gap.is_finite())?;
    if gap <= tolerance {
        return Some(vec![(index, 1.0)]);
    }
    let ((before, behind), (after, ahead)) = (nearest(|gap| *gap < 0.0)?, nearest(|gap| *gap > 0.0)?);
    Some(vec![(before, ahead / (behind + ahead)), (after, behind / (behind + ahead))])
}

/// The least and the greatest of `values`, leaving out NaN.
pub(super) fn span(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}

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
