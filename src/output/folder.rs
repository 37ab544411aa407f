//! Writing a report to a folder, each file whole or not at all.

use super::figure::Drawing;
use super::table::Table;
use super::{Answer, arrays};
use crate::{Error, Report, Result, Scenario};
use rayon::prelude::*;
use serde::Serialize;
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
    pub fn write<T: Answer>(&self, scenario: &Scenario, report: &Report<T>) -> Result<Vec<PathBuf>> {
        let mut files = Files::new(self);
        files.json(report)?;
        report.answer.write(&scenario.problem, &mut files)?;
        if let Some(fields) = &report.fields {
            arrays::write(&scenario.problem, report.answer.allocation(), fields, &mut files)?;
        }
        files.finish(report.incomplete)
    }
}

/// The files of one report. Figures are slow to paint, so they wait until all the data is safe.
pub(crate) struct Files<'a> {
    folder: &'a Path,
    written: Vec<PathBuf>,
    figures: Vec<(&'static str, Drawing)>,
}

impl<'a> Files<'a> {
    pub(super) fn new(folder: &'a Folder) -> Self {
        Self { folder: &folder.path, written: Vec::new(), figures: Vec::new() }
    }

    pub fn add(&mut self, name: &str, fill: Fill) -> Result<()> {
        let path = self.folder.join(name);
        write_whole(&path, fill)?;
        self.written.push(path);
        Ok(())
    }

    pub fn json(&mut self, report: &impl Serialize) -> Result<()> {
        self.add("result.json", &|file| {
            serde_json::to_writer(&mut *file, report)?;
            writeln!(file)
        })
    }

    pub fn table(&mut self, name: &str, table: &Table) -> Result<()> {
        self.add(name, &|file| table.write(file))
    }

    /// Queues `STEM.png` and `STEM.svg`.
    pub fn figure(&mut self, stem: &'static str, drawing: Drawing) {
        self.figures.push((stem, drawing));
    }

    pub(super) fn finish(mut self, incomplete: bool) -> Result<Vec<PathBuf>> {
        let mut jobs = Vec::new();
        for (stem, drawing) in &mut self.figures {
            if incomplete {
                drawing.add_footnote("Incomplete: the run was stopped early.");
            }
            jobs.extend(["svg", "png"].map(|extension| (self.folder.join(format!("{stem}.{extension}")), &*drawing)));
        }
        jobs.par_iter().try_for_each(|(path, drawing)| drawing.save(path))?;
        self.written.extend(jobs.into_iter().map(|(path, _)| path));
        Ok(self.written)
    }
}

/// Writes a file's contents.
type Fill<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

/// Fills a hidden file beside `path` and then renames it, so that no reader ever sees part of it.
pub(super) fn write_whole(path: &Path, fill: Fill) -> Result<()> {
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
