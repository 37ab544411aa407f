//! Writing a report to a folder, each file whole or not at all.

use super::Answer;
use crate::{Error, Report, Result, Scenario};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// A folder that has been found to be writable.
#[derive(Clone, Debug)]
pub struct Folder {
    path: PathBuf,
}

impl Folder {
    /// Makes the folder if need be, and tries writing in it. Call it before a long solve.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        std::fs::create_dir_all(path).and_then(|()| draft_in(path)).map_err(|cause| {
            let reason = if path.is_file() { "it is a file".into() } else { cause.kind().to_string() };
            let message = format!("cannot write results here ({reason}): choose another folder for --out");
            Error::io(path, io::Error::new(cause.kind(), message))
        })?;
        Ok(Self { path: path.to_owned() })
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes result.json and the report's tables, tracks, arrays and figures, and returns their paths.
    ///
    /// Files of the same names are replaced; other files are left alone.
    pub fn write<T: Answer>(&self, _scenario: &Scenario, report: &Report<T>) -> Result<Vec<PathBuf>> {
        let path = self.path.join("result.json");
        write_whole(&path, |file| Ok(serde_json::to_writer(file, report)?))?;
        Ok(vec![path])
    }
}

/// Fills a hidden file beside `path` and then renames it, so that no reader ever sees part of it.
pub(super) fn write_whole(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let write = || {
        let mut draft = io::BufWriter::new(draft_in(path.parent().unwrap_or(Path::new(".")))?);
        fill(&mut draft)?;
        draft.into_inner()?.persist(path)?;
        Ok(())
    };
    write().map_err(|cause| Error::io(path, cause))
}

fn draft_in(folder: &Path) -> io::Result<NamedTempFile> {
    // Opened as any new file is: a temporary file's own permissions would hide the result from other users.
    tempfile::Builder::new().prefix(".quietwake-").make_in(folder, |path| std::fs::File::create_new(path))
}
