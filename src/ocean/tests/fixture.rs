//! Writes the files that the tests read.

use netcdf_writer::{DimensionId, NcAttrValue, NcFileBuilder, NcWriteFormat, NcWriteOptions, NcWriteType, VariableId};
use std::collections::HashMap;
use std::path::PathBuf;
use tempfile::TempDir;

#[derive(Default)]
pub struct DraftFile {
    builder: NcFileBuilder,
    dimensions: HashMap<String, (DimensionId, usize)>,
    fields: Vec<(VariableId, usize)>,
}

pub struct Saved {
    pub path: PathBuf,
    _folder: TempDir,
}

impl DraftFile {
    pub fn dimension(mut self, name: &str, length: usize) -> Self {
        self.dimensions.insert(name.into(), (self.builder.add_dimension(name, length as u64).unwrap(), length));
        self
    }

    pub fn axis(self, name: &str, attributes: &str, values: impl AsRef<[f64]>) -> Self {
        let values = values.as_ref();
        self.dimension(name, values.len()).variable(name, name, attributes, |at| values[at[0] as usize])
    }

    /// `value` is given the index along each of `dimensions`. `attributes` are as in `units=m; valid_range=-1,1`,
    /// where numbers are integers unless they have a point.
    pub fn variable<T: NcWriteType>(
        mut self,
        name: &str,
        dimensions: &str,
        attributes: &str,
        value: impl Fn(&[f64]) -> T,
    ) -> Self {
        let (ids, shape): (Vec<_>, Vec<_>) = dimensions.split_whitespace().map(|name| self.dimensions[name]).unzip();
        let variable = self.builder.add_variable::<T>(name, &ids).unwrap();
        for (name, text) in attributes.split("; ").filter_map(|attribute| attribute.split_once('=')) {
            let integers = text.split(',').map(str::parse).collect::<Result<_, _>>().map(NcAttrValue::Shorts);
            let reals = text.split(',').map(str::parse).collect::<Result<_, _>>().map(NcAttrValue::Doubles);
            let value = integers.or(reals).unwrap_or_else(|_| NcAttrValue::Chars(text.into()));
            self.builder.add_variable_attribute(variable, name, value).unwrap();
        }
        let indices = ndarray::indices(&shape[..]).into_iter();
        let values: Vec<T> = indices.map(|at| value(&Vec::from_iter((0..shape.len()).map(|k| at[k] as f64)))).collect();
        self.builder.write_variable(variable, &values).unwrap();
        self.fields.extend((shape.len() >= 2).then_some((variable, shape.len())));
        self
    }

    /// Adds `u` and `v` with their standard names.
    pub fn current(self, dimensions: &str, value: impl Fn(&[f64]) -> [f64; 2]) -> Self {
        self.variable("u", dimensions, super::EAST, |at| value(at)[0])
            .variable("v", dimensions, super::NORTH, |at| value(at)[1])
    }

    pub fn titled(mut self, title: &str) -> Self {
        self.builder.add_attribute("title", NcAttrValue::Chars(title.into())).unwrap();
        self
    }

    /// As NetCDF-4 only.
    pub fn compressed(mut self) -> Self {
        for (variable, rank) in &self.fields {
            self.builder.set_variable_chunking(*variable, vec![2; *rank]).unwrap();
            self.builder.set_variable_deflate(*variable, Some(4), true).unwrap();
        }
        self
    }

    pub fn bytes(&self, format: NcWriteFormat) -> Vec<u8> {
        self.builder.to_vec(NcWriteOptions { format }).unwrap().1
    }

    pub fn save(&self) -> Saved {
        Saved::new(&self.bytes(NcWriteFormat::Classic))
    }
}

impl Saved {
    pub fn new(bytes: &[u8]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("today's forecast é.nc");
        std::fs::write(&path, bytes).unwrap();
        Self { path, _folder: folder }
    }
}
