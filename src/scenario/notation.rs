//! Numbers and angles as people and spreadsheets write them.

use super::encoding::excerpt;

/// How one table writes its numbers.
#[derive(Clone, Copy)]
pub(crate) struct Notation {
    /// Whether some number can only be read with that character as its decimal mark.
    shows_point: bool,
    shows_comma: bool,
    comma_separates_cells: bool,
}

impl Notation {
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>, delimiter: u8) -> Self {
        let mut notation = Self { shows_point: false, shows_comma: false, comma_separates_cells: delimiter == b',' };
        for cell in cells.filter(|cell| !cell.contains(':')) {
            match decimal_mark(cell) {
                Mark::Certain('.') => notation.shows_point = true,
                Mark::Certain(_) => notation.shows_comma = true,
                _ => {}
            }
        }
        notation
    }

    pub fn number(self, cell: &str) -> Result<f64, String> {
        let mark = match decimal_mark(cell) {
            Mark::Certain(mark) => mark,
            Mark::Doubtful('.') if self.shows_comma && !self.shows_point => ',',
            Mark::Doubtful(',') if self.shows_comma || !(self.shows_point || self.comma_separates_cells) => ',',
            Mark::Doubtful(',') if !self.shows_point => {
                return Err(format!(
                    "the comma in \"{}\" could mark decimals or thousands: write it without",
                    excerpt(cell)
                ));
            }
            _ => '.',
        };
        let plain = cell.trim_start_matches(['\'', '=']).trim_matches('"').replace('−', "-");
        let (whole, decimals) = plain.rsplit_once(mark).map_or((&*plain, None), |(whole, rest)| (whole, Some(rest)));
        let mut groups = whole.split(|c: char| c.is_whitespace() || ".,'’".contains(c));
        let digits = groups.clone().collect::<String>() + &decimals.map_or(String::new(), |rest| format!(".{rest}"));
        groups.next();
        match digits.parse::<f64>() {
            Ok(number) if number.is_finite() && groups.all(|group| group.len() == 3) => Ok(number),
            _ => Err(format!("\"{}\" is not a number", excerpt(cell))),
        }
    }

    /// Decimal degrees, or degrees, minutes and seconds, with a sign or one of the letters in `hemispheres`,
    /// of which the second is the negative one.
    pub fn degrees(self, cell: &str, hemispheres: [char; 2]) -> Result<f64, String> {
        self.number(cell).or_else(|reason| {
            let upper = cell.to_uppercase().replace('−', "-");
            let bare = upper.trim_matches(hemispheres).trim();
            let (is_signed, is_lettered) = (bare.starts_with('-'), bare.len() < upper.len());
            let parts = bare
                .trim_start_matches('-')
                .split([' ', '°', 'º', '\'', '′', '’', '"', '″'])
                .filter(|part| !part.is_empty());
            let parts: Option<Vec<f64>> = parts.map(|part| part.replace(',', ".").parse().ok()).collect();
            let size = match parts.as_deref() {
                _ if is_signed && is_lettered => None,
                Some([degrees, rest @ ..]) if rest.len() <= 2 && rest.iter().all(|part| (0.0..60.0).contains(part)) => {
                    Some(degrees + rest.iter().rev().fold(0.0, |smaller, part| (part + smaller) / 60.0))
                }
                _ => None,
            };
            let sign = if is_signed || upper.starts_with(hemispheres[1]) || upper.ends_with(hemispheres[1]) {
                -1.0
            } else {
                1.0
            };
            size.filter(|size| size.is_finite()).map(|size| sign * size).ok_or(reason)
        })
    }
}

enum Mark {
    Absent,
    Certain(char),
    /// As in `1,234`, where the character may instead mark thousands.
    Doubtful(char),
}

fn decimal_mark(cell: &str) -> Mark {
    let Some(at) = cell.rfind(['.', ',']) else { return Mark::Absent };
    let (whole, decimals) = (cell[..at].trim_start_matches(['-', '+', '−']), &cell[at + 1..]);
    let (mark, other) = if cell[at..].starts_with('.') { ('.', ',') } else { (',', '.') };
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    if whole.contains(mark) {
        Mark::Certain(other)
    } else if (1..=3).contains(&whole.len())
        && !whole.starts_with('0')
        && is_digits(whole)
        && decimals.len() == 3
        && is_digits(decimals)
    {
        Mark::Doubtful(mark)
    } else {
        Mark::Certain(mark)
    }
}
