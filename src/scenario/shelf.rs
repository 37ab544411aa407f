//! What has been read from files, kept so that a changed scenario need not read them again.

use crate::Result;
use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The contents of files, by path and by what they were read as.
#[derive(Default)]
pub(super) struct Shelf(HashMap<(PathBuf, TypeId), Arc<dyn Any + Send + Sync>>);

/// A shelf being filled, which takes from an earlier one where it can.
pub(super) struct Loan<'a> {
    earlier: &'a Shelf,
    used: Shelf,
}

impl Shelf {
    pub fn lend(&self) -> Loan<'_> {
        Loan { earlier: self, used: Self::default() }
    }
}

impl Loan<'_> {
    pub fn get<T: Any + Send + Sync>(&mut self, path: &Path, read: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        let key = (path.to_path_buf(), TypeId::of::<T>());
        let held = self.used.0.get(&key).or(self.earlier.0.get(&key)).and_then(|held| held.clone().downcast().ok());
        let contents: Arc<T> = held.map_or_else(|| read().map(Arc::new), Ok)?;
        self.used.0.insert(key, contents.clone());
        Ok(contents)
    }

    /// Only what was asked for.
    pub fn keep(self) -> Shelf {
        self.used
    }
}
