//! A NetCDF file as named arrays of numbers. No other module knows the crate that parses it.

mod damage;
mod packing;
mod variable;

pub(super) use variable::{Attributes, Dimension, Variable};

use crate::{Error, Result};
use damage::{check_envelope, damaged, ends_in_zeros, guarded};
use ndarray::{Array2, ArrayD};
use netcdf_reader::{NcFile, NcOpenOptions, NcSliceInfo, NcSliceInfoElem};
use packing::Packing;
use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// The most nodes in one level of a window, or of a file's two-dimensional coordinates.
pub(super) const MAX_NODES: usize = 50_000_000;
/// The most entries along a dimension that is in use.
const MAX_LENGTH: usize = 2_000_000;
const MAX_CHUNK_BYTES: usize = 1 << 30;

/// The rows and columns to take from a horizontal plane, in the order wanted.
#[derive(Clone, Debug)]
pub(super) struct Window {
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
}

impl Window {
    pub fn shape(&self) -> (usize, usize) {
        (self.rows.len(), self.columns.len())
    }
}

/// The two horizontal dimensions of a variable.
#[derive(Clone, Copy)]
pub(super) struct Plane<'a> {
    pub y: &'a Dimension,
    pub x: &'a Dimension,
}

impl Plane<'_> {
    pub fn whole(self) -> Window {
        Window { rows: (0..self.y.length).collect(), columns: (0..self.x.length).collect() }
    }

    pub fn is_spanned_by(self, variable: &Variable) -> bool {
        variable.has(self.y) && variable.has(self.x)
    }
}

/// An index along each of some dimensions. Any other is read at its first entry.
pub(super) type Place<'a> = [(&'a Dimension, usize)];

pub(super) struct File {
    path: PathBuf,
    reader: NcFile,
    pub attributes: Attributes,
    /// In order of name.
    pub variables: Vec<Variable>,
}

impl File {
    pub fn open(path: &Path) -> Result<Self> {
        check_envelope(path)?;
        let (reader, attributes, mut variables) = guarded(path, || {
            let options = NcOpenOptions { max_chunk_bytes: MAX_CHUNK_BYTES, ..NcOpenOptions::default() };
            let reader = NcFile::open_with_options(path, options)?;
            let attributes = Attributes::new(reader.global_attributes()?);
            let variables: Vec<_> = reader.variables()?.iter().map(Variable::new).collect();
            Ok((reader, attributes, variables))
        })?;
        variables.sort_by(|a, b| a.name.cmp(&b.name));
        let file = Self { path: path.to_owned(), reader, attributes, variables };
        if file.reader.as_classic().is_some() {
            // A classic file does not record its size, so look for the last value of each variable.
            for variable in file.variables.iter().filter(|variable| variable.holds_numbers()) {
                file.read_stored(variable, |dimension| dimension.length - 1..dimension.length)?;
            }
        }
        Ok(file)
    }

    /// A doubt that the file is whole. A classic file has no checksums, so zeros in it read as data.
    pub fn doubt(&self) -> Option<String> {
        (self.reader.as_classic().is_some() && ends_in_zeros(&self.path))
            .then(|| self.remark("the file ends in a long run of zeros. Check that its download finished"))
    }

    /// An error about this file.
    pub fn error(&self, message: impl Display) -> Error {
        Error::Input(self.remark(message))
    }

    pub fn remark(&self, message: impl Display) -> String {
        format!("{}: {message}", self.path.display())
    }

    pub fn variable(&self, name: &str) -> Option<&Variable> {
        self.variables.iter().find(|variable| variable.name == name)
    }

    /// The variables that vary along `dimension` alone, its namesake first.
    pub fn along(&self, dimension: &Dimension) -> Vec<&Variable> {
        let mut found: Vec<_> = self.variables.iter().filter(|variable| variable.is_along(dimension)).collect();
        found.sort_by_key(|variable| variable.name != dimension.name);
        found
    }

    pub fn check_lengths(&self, variable: &Variable) -> Result<()> {
        match variable.dimensions.iter().find(|dimension| !(1..=MAX_LENGTH).contains(&dimension.length)) {
            None => Ok(()),
            Some(Dimension { name, length: 0 }) => {
                Err(self.error(format!("`{}` holds no data: its dimension `{name}` is empty", variable.name)))
            }
            Some(Dimension { name, length }) => Err(self.error(format!(
                "the dimension `{name}` has {length} entries, above the limit of {MAX_LENGTH}. \
                 The file is damaged, or needs cutting down"
            ))),
        }
    }

    pub fn check_nodes(&self, (rows, columns): (usize, usize)) -> Result<()> {
        if rows.saturating_mul(columns) > MAX_NODES {
            return Err(self.error(format!(
                "{columns} × {rows} nodes are needed at once, above the limit of {MAX_NODES}. Use a smaller area"
            )));
        }
        Ok(())
    }

    /// Every value of a coordinate or a scalar, of which there is at least one. A missing value is NaN.
    pub fn read_all(&self, variable: &Variable) -> Result<Vec<f64>> {
        self.check_lengths(variable)?;
        let count = variable.dimensions.iter().fold(1, |count, dimension| dimension.length.saturating_mul(count));
        self.check_nodes((1, count))?;
        let packing = Packing::of(variable).map_err(|fault| self.error(fault))?;
        let stored = self.read_stored(variable, |dimension| 0..dimension.length)?;
        Ok(stored.iter().map(|&value| packing.unpack(value)).collect())
    }

    /// A window of one horizontal plane, by row and column. A missing value is NaN.
    pub fn read(&self, variable: &Variable, plane: Plane, window: &Window, place: &Place) -> Result<Array2<f64>> {
        self.check_nodes(window.shape())?;
        let packing = Packing::of(variable).map_err(|fault| self.error(fault))?;
        let order = |wanted| variable.dimensions.iter().position(|dimension| dimension == wanted);
        let is_transposed = order(plane.x) < order(plane.y);
        let mut values = Array2::zeros(window.shape());
        for rows in runs(&window.rows) {
            for columns in runs(&window.columns) {
                let stored = self.read_stored(variable, |dimension| match dimension {
                    _ if dimension == plane.y => rows.stored.clone(),
                    _ if dimension == plane.x => columns.stored.clone(),
                    _ => {
                        let index = place.iter().find(|(fixed, _)| *fixed == dimension).map_or(0, |(_, index)| *index);
                        index..index + 1
                    }
                })?;
                let (height, width) = (rows.stored.len(), columns.stored.len());
                let block = stored.to_shape(if is_transposed { (width, height) } else { (height, width) });
                let block = block.map_err(|fault| damaged(&self.path, fault))?;
                let block = if is_transposed { block.t() } else { block.view() };
                for j in rows.wanted.clone() {
                    let row = block.row(window.rows[j] - rows.stored.start);
                    for i in columns.wanted.clone() {
                        values[[j, i]] = packing.unpack(row[window.columns[i] - columns.stored.start]);
                    }
                }
            }
        }
        Ok(values)
    }

    fn read_stored(&self, variable: &Variable, range: impl Fn(&Dimension) -> Range<usize>) -> Result<ArrayD<f64>> {
        let ranges: Vec<_> = variable.dimensions.iter().map(range).collect();
        let slice = |r: &Range<usize>| NcSliceInfoElem::Slice { start: r.start as u64, end: r.end as u64, step: 1 };
        let selection = NcSliceInfo { selections: ranges.iter().map(slice).collect() };
        let values = guarded(&self.path, || match ranges.len() {
            0 => self.reader.read_variable_as_f64(&variable.name),
            _ => self.reader.read_variable_slice_as_f64(&variable.name, &selection),
        })?;
        if values.len() != ranges.iter().map(Range::len).product::<usize>() {
            return Err(damaged(&self.path, format!("`{}` is shorter than its dimensions", variable.name)));
        }
        Ok(values)
    }
}

/// A stretch of a window that is in one piece in the file.
struct Run {
    wanted: Range<usize>,
    stored: Range<usize>,
}

fn runs(indices: &[usize]) -> impl Iterator<Item = Run> {
    let mut next = 0;
    indices.chunk_by(|a, b| a.abs_diff(*b) <= 1).map(move |run| {
        let (low, high) = run.iter().fold((usize::MAX, 0), |(low, high), &index| (low.min(index), high.max(index)));
        next += run.len();
        Run { wanted: next - run.len()..next, stored: low..high + 1 }
    })
}
