//! Text files as editors and spreadsheets really save them.

use crate::{Error, Result};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The text of a file of at most `most_mebibytes`, with every line ended by `\n`. `what` names its purpose.
pub(crate) fn read_text(path: &Path, what: &str, most_mebibytes: u64) -> Result<String> {
    read_guessing(path, what, most_mebibytes).map(|(text, _)| text)
}

/// The same, and whether any of its letters had to be guessed.
pub(super) fn read_guessing(path: &Path, what: &str, most_mebibytes: u64) -> Result<(String, bool)> {
    let refuse = |reason: String| Error::Input(format!("{}: {reason}", path.display()));
    let too_large = || refuse(format!("the file is larger than {most_mebibytes} MiB, the limit for {what}"));
    if path.is_dir() {
        return Err(refuse(format!("this is a folder, not {what}: name a file in it")));
    }
    let most = most_mebibytes << 20;
    let file = File::open(path).map_err(|error| Error::io(path, error))?;
    if file.metadata().is_ok_and(|metadata| metadata.len() > most) {
        return Err(too_large());
    }
    // A pipe has no length to check beforehand.
    let mut bytes = Vec::new();
    file.take(most + 1).read_to_end(&mut bytes).map_err(|error| Error::io(path, error))?;
    if bytes.len() as u64 > most {
        return Err(too_large());
    }
    decode(&bytes).ok_or_else(|| {
        refuse(match bytes.as_slice() {
            [b'C', b'D', b'F', ..] | [0x89, b'H', b'D', b'F', ..] => format!(
                "this is a NetCDF file, not {what}. Name it in a [[flow]], or have `inspect` write a scenario for it"
            ),
            [b'P', b'K', 3, 4, ..] => format!("this is a workbook or an archive, not {what}: save it as plain text"),
            _ => format!("this is not a text file, so it is not {what}: save it as plain text in UTF-8"),
        })
    })
}

/// `None` if the bytes are not text.
fn decode(bytes: &[u8]) -> Option<(String, bool)> {
    let (text, encoding, is_damaged) = guess_encoding(bytes).decode(bytes);
    (!text.contains('\0')).then(|| (tidy(&text), is_damaged || encoding == WINDOWS_1252))
}

/// Drops byte-order marks and the DOS end-of-file mark, and makes every line end in `\n`.
pub(crate) fn tidy(text: &str) -> String {
    text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n")
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    if let Some((marked, _)) = Encoding::for_bom(bytes) {
        return marked;
    }
    // These files are mostly ASCII, which in UTF-16 leaves every other byte zero.
    let zeros = |first: usize| bytes.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count();
    if zeros(1) > bytes.len() / 4 {
        UTF_16LE
    } else if zeros(0) > bytes.len() / 4 {
        UTF_16BE
    } else if is_mostly_utf8(bytes) {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// A code page's accents rarely form valid UTF-8, so one stray byte need not garble every other accent.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let accents: usize = bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    accents >= bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

/// `text` cut short and without control characters, to be quoted in a message.
pub(crate) fn excerpt(text: &str) -> String {
    const MOST_CHARACTERS: usize = 100;
    let mut shown: String = text.chars().take(MOST_CHARACTERS).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(MOST_CHARACTERS).is_some() {
        shown.push('…');
    }
    shown
}
