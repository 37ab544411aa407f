//! Named arrays with attributes: what a NetCDF file, several merged, or a program's own data look like to the reader.

mod attributes;
mod packing;
mod variable;
mod window;

pub use attributes::Attribute;
pub(super) use attributes::{AttributeValue, Attributes};
pub(super) use packing::Packing;
pub use variable::Variable;
pub(super) use variable::{Dimension, Storage};
pub(super) use window::{DatasetWindow, Place, Plane};

use crate::{Error, Result};
use ndarray::Array2;
use std::fmt::Display;
use std::ops::Range;
use std::sync::Arc;

/// The most nodes in one level of a window, of a file's two-dimensional coordinates, or of a mesh.
const MAX_NODES: usize = 50_000_000;
/// The most entries along a dimension that is in use, other than a mesh's.
const MAX_LENGTH: usize = 2_000_000;

/// Arrays that follow the CF conventions, and that are read by the same rules as a NetCDF file.
///
/// ```
/// use ndarray::{Array2, array};
/// use quietwake::ocean::{Dataset, Variable};
///
/// let component = |name, speed| Variable::from_array(name, &["lat", "lon"], Array2::from_elem((2, 3), speed));
/// let sea = Dataset::new("my sea")
///     .with_variable(Variable::from_array("lon", &["lon"], array![10.0, 11.0, 12.0])?)
///     .with_variable(Variable::from_array("lat", &["lat"], array![40.0, 41.0])?)
///     .with_variable(component("u", 30.0)?.with_attribute("units", "cm/s"))
///     .with_variable(component("v", 40.0)?.with_attribute("units", "cm/s"));
/// assert_eq!(quietwake::ocean::inspect_dataset(&sea)?.top_speed, 0.5);
/// # Ok::<(), quietwake::Error>(())
/// ```
#[derive(Clone)]
pub struct Dataset {
    pub(crate) name: String,
    pub(crate) attributes: Attributes,
    /// A search takes the first that fits.
    pub(crate) variables: Vec<Variable>,
    /// Doubts that the data are whole.
    pub(crate) doubts: Vec<String>,
    /// Each lets go of a file until it is next read.
    pub(crate) closers: Vec<Arc<dyn Fn() + Send + Sync>>,
}

impl Dataset {
    /// An empty dataset. Messages about it begin with `name`.
    pub fn new(name: &str) -> Self {
        let attributes = Attributes::default();
        Self { name: name.into(), attributes, variables: Vec::new(), doubts: Vec::new(), closers: Vec::new() }
    }

    /// The dataset with one more global attribute.
    #[must_use]
    pub fn with_attribute(mut self, name: &str, value: impl Into<Attribute>) -> Self {
        self.attributes.set(name, value.into());
        self
    }

    /// The dataset with `variable`, in place of any of the same name.
    #[must_use]
    pub fn with_variable(mut self, variable: Variable) -> Self {
        self.variables.retain(|other| !other.is(&variable));
        self.variables.insert(self.variables.partition_point(|other| other.name < variable.name), variable);
        self
    }

    /// The variables of several files side by side. Each remembers which it came from.
    pub(crate) fn merged(files: &[&Self]) -> Self {
        let mut all = Self::new(&files.iter().map(|file| file.name.as_str()).collect::<Vec<_>>().join(" + "));
        for (number, file) in files.iter().enumerate() {
            let moved = |own: &Variable| Variable { home: format!("{number}:{}", own.home), ..own.clone() };
            all.variables.extend(file.variables.iter().map(moved));
            Arc::make_mut(&mut all.attributes.0).extend_from_slice(&file.attributes.0);
            all.doubts.extend_from_slice(&file.doubts);
            all.closers.extend_from_slice(&file.closers);
        }
        all
    }

    /// A forecast can have more files than a process may keep open, and each has a cache.
    pub(crate) fn close(&self) {
        self.closers.iter().for_each(|close| close());
    }

    /// An error about this dataset.
    pub(crate) fn error(&self, message: impl Display) -> Error {
        Error::Input(self.remark(message))
    }

    pub(crate) fn remark(&self, message: impl Display) -> String {
        format!("{}: {message}", self.name)
    }

    /// The variable of this name, which may come after its group.
    pub(crate) fn variable(&self, path: &str) -> Option<&Variable> {
        let (group, name) = path.trim_start_matches(['/', '.']).rsplit_once('/').unwrap_or(("", path));
        let is_in_group = |variable: &Variable| variable.home.trim_end_matches('/').ends_with(group);
        let name = name.trim_start_matches(['/', '.']);
        self.variables.iter().find(|variable| variable.label == path || variable.name == name && is_in_group(variable))
    }

    /// The first of `names` that a variable with numbers has, in any case.
    pub(crate) fn any_of(&self, names: &[&str], fits: impl Fn(&Variable) -> bool) -> Option<&Variable> {
        let called = |name| self.variables.iter().find(|v| v.is_called(&[name]) && v.holds_numbers() && fits(v));
        names.iter().copied().find_map(called)
    }

    /// The variables that vary along `dimension` alone, its namesake first.
    pub(crate) fn along(&self, dimension: &Dimension) -> Vec<&Variable> {
        let mut found: Vec<_> = self.variables.iter().filter(|variable| variable.is_along(dimension)).collect();
        found.sort_by_key(|variable| variable.name != dimension.name);
        found
    }

    /// Refuses a dimension of `variable` that is empty, or too long unless it is one of a `mesh`.
    pub(crate) fn check_lengths(&self, variable: &Variable, mesh: &[&Dimension]) -> Result<()> {
        let limit = |dimension: &Dimension| if mesh.contains(&dimension) { MAX_NODES } else { MAX_LENGTH };
        match variable.dimensions.iter().find(|dimension| !(1..=limit(dimension)).contains(&dimension.length)) {
            None => Ok(()),
            Some(Dimension { name, length: 0 }) => {
                Err(self.error(format!("`{}` holds no data: its dimension `{name}` is empty", variable.name)))
            }
            Some(dimension @ Dimension { name, length }) => Err(self.error(format!(
                "the dimension `{name}` has {length} entries, above the limit of {}. \
                 The file is damaged, or needs cutting down",
                limit(dimension)
            ))),
        }
    }

    pub(crate) fn check_nodes(&self, (rows, columns): (usize, usize)) -> Result<()> {
        if rows.saturating_mul(columns) > MAX_NODES {
            return Err(self.error(format!(
                "{columns} × {rows} nodes are needed at once, above the limit of {MAX_NODES}. Use a smaller area"
            )));
        }
        Ok(())
    }

    /// Every value of a coordinate or a scalar, of which there is at least one. A missing value is NaN.
    pub(crate) fn read_all(&self, variable: &Variable) -> Result<Vec<f64>> {
        self.check_lengths(variable, &[])?;
        let count = variable.dimensions.iter().fold(1, |count, dimension| dimension.length.saturating_mul(count));
        self.check_nodes((1, count))?;
        let packing = self.packing(&variable.unlimited())?;
        let stored = self.read_stored(variable, |dimension| 0..dimension.length)?;
        Ok(stored.into_iter().map(|value| packing.unpack(value)).collect())
    }

    /// A window of one horizontal plane, by row and column. A missing value is NaN.
    pub(crate) fn read(
        &self,
        variable: &Variable,
        plane: &Plane,
        window: &DatasetWindow,
        at: &Place,
    ) -> Result<Array2<f64>> {
        self.check_nodes(window.shape())?;
        let packing = self.packing(variable)?;
        let order = |wanted| variable.dimensions.iter().position(|dimension| dimension == wanted);
        let is_transposed = order(&plane.x) < order(&plane.y);
        let mut values = vec![0.0; window.rows.len() * window.columns.len()];
        let column_runs = plane.runs(&window.columns);
        for rows in plane.runs(&window.rows) {
            for columns in &column_runs {
                let stored = self.read_stored(variable, |dimension| match dimension {
                    _ if *dimension == plane.y => rows.stored.clone(),
                    _ if *dimension == plane.x => columns.stored.clone(),
                    _ => {
                        let index = at.iter().find(|(fixed, _)| *fixed == dimension).map_or(0, |(_, index)| *index);
                        index..index + 1
                    }
                })?;
                let (height, width) = (rows.stored.len(), columns.stored.len());
                if stored.len() != height * width {
                    return Err(self.error(format!("`{}` does not lie on the grid that it belongs to", variable.name)));
                }
                let (down, across) = if is_transposed { (1, height) } else { (width, 1) };
                for j in rows.wanted.clone() {
                    let row = &stored[(window.rows[j] - rows.stored.start) * down..];
                    let wanted = values[j * window.columns.len()..][columns.wanted.clone()].iter_mut();
                    for (value, column) in wanted.zip(&window.columns[columns.wanted.clone()]) {
                        *value = packing.unpack(row[(column - columns.stored.start) * across]);
                    }
                }
            }
        }
        Array2::from_shape_vec(window.shape(), values).map_err(|fault| self.error(fault))
    }

    pub(crate) fn packing(&self, variable: &Variable) -> Result<Packing> {
        Packing::of(variable).map_err(|fault| self.error(fault))
    }

    fn read_stored(&self, variable: &Variable, range: impl Fn(&Dimension) -> Range<usize>) -> Result<Vec<f64>> {
        let ranges: Vec<_> = variable.dimensions.iter().map(range).collect();
        if variable.dimensions.iter().zip(&ranges).any(|(dimension, range)| range.end > dimension.length) {
            return Err(self.error(format!("`{}` holds no data where it is needed", variable.name)));
        }
        let (values, count) = (variable.block(&ranges)?, ranges.iter().map(Range::len).product::<usize>());
        if values.len() != count {
            return Err(self.error(format!("`{}` gave {} values for a block of {count}", variable.name, values.len())));
        }
        Ok(values)
    }
}

impl std::fmt::Debug for Dataset {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Dataset({}, {:?})", self.name, self.variables)
    }
}
