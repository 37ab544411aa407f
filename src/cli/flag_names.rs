//! The library names its settings as Rust fields. The command's users know them as flags.

use super::args::Args;
use clap::CommandFactory;

/// The fields whose flag is not the same name with hyphens.
const RENAMED: [(&str, &str); 5] = [
    ("planning", "--planner"),
    ("allocation", "--mixture or --split"),
    ("encounters", "--simulate"),
    ("key", "--vary"),
    ("values", "--vary"),
];

/// `message`, with "`settings.variance_nodes` = 8" written as "--variance-nodes 8".
pub fn with_flags(message: &str) -> String {
    let (mut rewritten, mut rest) = (String::new(), message);
    while let Some((before, quoted)) = rest.split_once('`') {
        rewritten += before;
        let Some((text, after)) = as_flag(quoted) else {
            rewritten.push('`');
            rest = quoted;
            continue;
        };
        rewritten += &text;
        rest = after;
    }
    rewritten + rest
}

/// The flag for the field that `quoted` begins with, and what follows it.
fn as_flag(quoted: &str) -> Option<(String, &str)> {
    let (inside, after) = quoted.strip_prefix("settings.").or(quoted.strip_prefix("request."))?.split_once('`')?;
    let (field, value, after) = match (inside.split_once(" = "), after.strip_prefix(" = ")) {
        (Some((field, value)), _) => (field, Some(value), after),
        (None, Some(rest)) => {
            let word = rest.split(char::is_whitespace).next()?.trim_end_matches(['.', ',', ';', ':', ')']);
            (inside, Some(word.trim_matches('`')), &rest[word.len()..])
        }
        (None, None) => (inside, None, after),
    };
    let flag = flag_of(field)?;
    let text = match value.map(|value| value.rsplit_once("::").map_or(value.into(), |(_, name)| name.to_lowercase())) {
        Some(value) if value != "true" => format!("{flag} {value}"),
        _ => flag,
    };
    Some((text, after))
}

/// `None` if no command has such a flag, as when the words are the user's own.
fn flag_of(field: &str) -> Option<String> {
    if let Some((_, flag)) = RENAMED.iter().find(|(known, _)| *known == field) {
        return Some((*flag).into());
    }
    let (name, program) = (field.replace('_', "-"), Args::command());
    let mut flags = program.get_subcommands().flat_map(clap::Command::get_arguments);
    flags.any(|flag| flag.get_long() == Some(&name)).then(|| format!("--{name}"))
}

#[cfg(test)]
mod tests {
    use super::with_flags;

    #[test]
    fn fields_become_flags_and_other_quotes_stay() {
        for (message, expected) in [
            ("`settings.variance_nodes` = 8 would fit", "--variance-nodes 8 would fit"),
            ("use `settings.backend = Backend::Cpu`.", "use --backend cpu."),
            ("widen `request.gap` = 0.01, or `u`", "widen --gap 0.01, or `u`"),
            ("drop `request.allocation` and `request.planning`", "drop --mixture or --split and --planner"),
            ("set `request.game` = true.", "set --game."),
            ("unknown key `settings.colour`, `", "unknown key `settings.colour`, `"),
        ] {
            assert_eq!(with_flags(message), expected);
        }
    }
}
