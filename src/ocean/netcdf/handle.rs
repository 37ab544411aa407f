//! A file that is open only while it is in use.

use super::damage::{damaged, guarded};
use super::read_ahead::ReadAhead;
use crate::{Error, Result};
use netcdf_reader::{FileStorage, NcFile, NcOpenOptions, NcSliceInfo, NcSliceInfoElem};
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

const MAX_CHUNK_BYTES: usize = 1 << 30;
/// Zstandard's number among HDF5's registered filters.
const ZSTD_FILTER: u16 = 32_015;

pub(super) struct Handle {
    path: PathBuf,
    /// When the header was read.
    version: Option<Version>,
    reader: Mutex<Option<Arc<NcFile>>>,
    ahead: Mutex<ReadAhead>,
}

/// A file's length and the time of its last change.
type Version = (u64, Option<SystemTime>);

fn version(path: &Path) -> Option<Version> {
    path.metadata().ok().map(|metadata| (metadata.len(), metadata.modified().ok()))
}

impl Handle {
    pub fn new(path: &Path) -> Self {
        Self { path: path.into(), version: version(path), reader: Mutex::default(), ahead: Mutex::default() }
    }

    pub fn reader(&self) -> Result<Arc<NcFile>> {
        if version(&self.path).is_some_and(|now| Some(now) != self.version) {
            let path = self.path.display();
            return Err(Error::Input(format!(
                "{path}: the file has changed since it was opened. Open the scenario again"
            )));
        }
        let mut slot = self.reader.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(reader) = &*slot {
            return Ok(reader.clone());
        }
        // Not mapped into memory, where a download that replaces the file would end the process.
        let file = std::fs::File::open(&self.path).map_err(|source| Error::io(&self.path, source))?;
        let open = || NcFile::from_storage_with_options(Arc::new(FileStorage::from_file(file)?), options());
        Ok(slot.insert(Arc::new(guarded(&self.path, open)?)).clone())
    }

    pub fn close(&self) {
        *self.reader.lock().unwrap_or_else(PoisonError::into_inner) = None;
        *self.ahead.lock().unwrap_or_else(PoisonError::into_inner) = ReadAhead::default();
    }

    /// A block of the variable at this path, which has this `shape`.
    pub fn read(&self, variable: &str, shape: &[usize], ranges: &[Range<usize>]) -> Result<Vec<f64>> {
        let reader = self.reader()?;
        let read = |ranges: &[Range<usize>]| self.read_exactly(&reader, variable, ranges);
        if reader.as_classic().is_some() || !ReadAhead::may_serve(shape) {
            return read(ranges);
        }
        self.ahead.lock().unwrap_or_else(PoisonError::into_inner).block(variable, shape, ranges, read)
    }

    fn read_exactly(&self, reader: &NcFile, variable: &str, ranges: &[Range<usize>]) -> Result<Vec<f64>> {
        let slice = |r: &Range<usize>| NcSliceInfoElem::Slice { start: r.start as u64, end: r.end as u64, step: 1 };
        let selection = NcSliceInfo { selections: ranges.iter().map(slice).collect() };
        let values = guarded(&self.path, || match ranges.len() {
            0 => reader.read_variable_as_f64(variable),
            _ => reader.read_variable_slice_as_f64(variable, &selection),
        })?;
        if values.len() != ranges.iter().map(Range::len).product::<usize>() {
            return Err(damaged(&self.path, format!("`{variable}` is shorter than its dimensions")));
        }
        Ok(values.iter().copied().collect())
    }
}

fn options() -> NcOpenOptions {
    let mut options = NcOpenOptions { max_chunk_bytes: MAX_CHUNK_BYTES, ..NcOpenOptions::default() };
    options.filter_registry.get_or_insert_default().register(ZSTD_FILTER, Box::new(|_, chunk, _| Ok(unzstd(chunk)?)));
    options
}

fn unzstd(chunk: &[u8]) -> std::io::Result<Vec<u8>> {
    let decoder = ruzstd::decoding::StreamingDecoder::new(chunk).map_err(std::io::Error::other)?;
    let mut bytes = Vec::new();
    decoder.take(MAX_CHUNK_BYTES as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}
