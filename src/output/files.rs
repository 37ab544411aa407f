//! The files of one run, as they are written into a folder that may hold an earlier run's and the user's.

use super::figure::{Drawing, Format};
use super::ledger;
use super::whole::{Fill, write_whole};
use crate::{Error, Result};
use rayon::prelude::*;
use serde::Serialize;
use std::path::{Path, PathBuf};

/// Goes before the extension of a file whose own name the user has taken.
pub(super) const STAND_IN: &str = "quietwake";

pub(super) struct Files<'a> {
    folder: &'a Path,
    written: Vec<PathBuf>,
}

impl<'a> Files<'a> {
    /// Writes `result` in place of the earlier run's, and then removes the rest of that run.
    pub fn begin(folder: &'a Path, result: &impl Serialize) -> Result<Self> {
        let (mut files, earlier) = (Self { folder, written: Vec::new() }, ledger::own_files(folder));
        let path = files.free_path(ledger::RESULT, &earlier);
        write_whole(&path, &|file| {
            serde_json::to_writer(&mut *file, result)?;
            writeln!(file)
        })?;
        for stale in earlier.iter().filter(|stale| **stale != path) {
            std::fs::remove_file(stale).map_err(|cause| Error::io(stale, cause))?;
        }
        files.written.push(path);
        Ok(files)
    }

    /// The path for `name`, or for a stand-in if a file that is not `replaceable` is there.
    fn free_path(&self, name: &str, replaceable: &[PathBuf]) -> PathBuf {
        let mut path = self.folder.join(name);
        let extension = format!("{STAND_IN}.{}", name.rsplit('.').next().unwrap_or_default());
        while !replaceable.contains(&path) && path.symlink_metadata().is_ok_and(|taken| !taken.is_dir()) {
            path.set_extension(&extension);
        }
        path
    }

    pub fn add(&mut self, name: &str, fill: Fill) -> Result<()> {
        let path = self.free_path(name, &[]);
        write_whole(&path, fill)?;
        self.written.push(path);
        Ok(())
    }

    /// Writes each figure as `STEM.svg` and `STEM.png`.
    pub fn add_figures(&mut self, figures: &[(&str, Drawing)]) -> Result<()> {
        let formats = [("svg", Format::Svg), ("png", Format::Png)];
        let jobs: Vec<_> = (figures.iter().flat_map(|figure| formats.map(|format| (figure, format))))
            .map(|((stem, drawing), (extension, format))| {
                (self.free_path(&format!("{stem}.{extension}"), &[]), drawing, format)
            })
            .collect();
        jobs.par_iter()
            .try_for_each(|(path, drawing, format)| write_whole(path, &|file| format.write(drawing, file)))?;
        self.written.extend(jobs.into_iter().map(|(path, ..)| path));
        Ok(())
    }

    /// The paths of all that was written.
    pub fn finish(mut self) -> Result<Vec<PathBuf>> {
        self.written.push(ledger::write(self.folder, &self.written)?);
        Ok(self.written)
    }
}
