//! A file that is open only while it is in use.

use super::chunks::{ChunkDemand, Chunking};
use super::damage::{damaged, guarded};
use super::read_ahead::ReadAhead;
use crate::{Error, Result};
use hdf5_reader::Hdf5File;
use netcdf_reader::{DynStorage, FileStorage, NcFile, NcMetadataMode, NcOpenOptions, NcSliceInfo, NcSliceInfoElem};
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

const MAX_CHUNK_BYTES: usize = 1 << 30;
const MOST_CACHED_CHUNKS: usize = 8_191;
/// Zstandard's number among HDF5's registered filters.
const ZSTD_FILTER: u16 = 32_015;

pub(super) struct Handle {
    path: PathBuf,
    /// When the header was read.
    version: Option<Version>,
    mode: NcMetadataMode,
    /// With the bytes that its cache can hold.
    reader: Mutex<Option<(Arc<NcFile>, usize)>>,
    cache: Mutex<ChunkDemand>,
    ahead: Mutex<ReadAhead>,
}

/// A file's length and the time of its last change.
type Version = (u64, Option<SystemTime>);

fn version(path: &Path) -> Option<Version> {
    path.metadata().ok().map(|metadata| (metadata.len(), metadata.modified().ok()))
}

impl Handle {
    pub fn new(path: &Path, mode: NcMetadataMode) -> Self {
        let (reader, cache, ahead) = Default::default();
        Self { path: path.into(), version: version(path), mode, reader, cache, ahead }
    }

    /// Not mapped into memory, where a download that replaces the file would end the process.
    fn storage(&self) -> Result<DynStorage> {
        let file = std::fs::File::open(&self.path).map_err(|source| Error::io(&self.path, source))?;
        guarded(&self.path, || Ok(Arc::new(FileStorage::from_file(file)?) as DynStorage))
    }

    /// Asks something of the HDF5 file that a NetCDF-4 file is.
    pub fn beneath<T>(&self, ask: impl FnOnce(&Hdf5File) -> hdf5_reader::error::Result<T>) -> Result<T> {
        let storage = self.storage()?;
        guarded(&self.path, || Ok(ask(&Hdf5File::from_storage(storage)?)?))
    }

    fn chunking(&self, variable: &str) -> Option<Chunking> {
        let ask = |file: &Hdf5File| {
            let stored = file.dataset(variable)?;
            let size = hdf5_reader::dtype_element_size(stored.dtype())?;
            Ok(stored.chunks().map(|chunk| (chunk.iter().map(|side| *side as usize).collect(), size)))
        };
        self.beneath(ask).ok()?
    }

    pub fn reader(&self) -> Result<Arc<NcFile>> {
        if version(&self.path).is_some_and(|now| Some(now) != self.version) {
            let path = self.path.display();
            return Err(Error::Input(format!(
                "{path}: the file has changed since it was opened. Open the scenario again"
            )));
        }
        let mut slot = locked(&self.reader);
        let bytes = locked(&self.cache).bytes;
        if let Some((reader, _)) = slot.as_ref().filter(|(_, room)| *room >= bytes) {
            return Ok(reader.clone());
        }
        let (storage, options) = (self.storage()?, options(self.mode, bytes));
        let open = || NcFile::from_storage_with_options(storage, options);
        Ok(slot.insert((Arc::new(guarded(&self.path, open)?), bytes)).0.clone())
    }

    pub fn close(&self) {
        *locked(&self.reader) = None;
        *locked(&self.ahead) = ReadAhead::default();
    }

    /// A block of the variable at this path, which has this `shape`.
    pub fn read(&self, variable: &str, shape: &[usize], ranges: &[Range<usize>]) -> Result<Vec<f64>> {
        let mut reader = self.reader()?;
        if reader.as_classic().is_none() && ChunkDemand::may_grow(shape) {
            locked(&self.cache).allow_for(variable, ranges, || self.chunking(variable));
            reader = self.reader()?;
        }
        let read = |ranges: &[Range<usize>]| self.read_exactly(&reader, variable, ranges);
        if reader.as_classic().is_some() || !ReadAhead::may_serve(shape) {
            return read(ranges);
        }
        locked(&self.ahead).block(variable, shape, ranges, read)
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
        Ok(values.as_slice().map_or_else(|| values.iter().copied().collect(), <[f64]>::to_vec))
    }
}

fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

fn options(metadata_mode: NcMetadataMode, chunk_cache_bytes: usize) -> NcOpenOptions {
    let mut options = NcOpenOptions {
        metadata_mode,
        chunk_cache_bytes,
        chunk_cache_slots: MOST_CACHED_CHUNKS,
        max_chunk_bytes: MAX_CHUNK_BYTES,
        ..NcOpenOptions::default()
    };
    options.filter_registry.get_or_insert_default().register(ZSTD_FILTER, Box::new(|_, chunk, _| Ok(unzstd(chunk)?)));
    options
}

fn unzstd(chunk: &[u8]) -> std::io::Result<Vec<u8>> {
    let decoder = ruzstd::decoding::StreamingDecoder::new(chunk).map_err(std::io::Error::other)?;
    let mut bytes = Vec::new();
    decoder.take(MAX_CHUNK_BYTES as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}
