//! Python's plain values, arrays and datasets, as a scenario's.

use crate::failure::bad_input;
use ndarray::ArrayD;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList, PyString};
use quietwake::builder::Value;
use quietwake::{Error, ocean};
use std::ops::Range;

/// An array or a dataset, ready to go in a scenario.
#[pyclass(frozen, module = "quietwake._native")]
pub struct Attachment {
    value: Value,
    pub dataset: Option<ocean::Dataset>,
}

#[derive(FromPyObject)]
enum Attribute {
    Text(String),
    Numbers(Vec<f64>),
}

type Attributes = Vec<(String, Attribute)>;
/// A name, each dimension's name and size, attributes, and a function from index ranges to that block's bytes.
type Variable = (String, Vec<(String, usize)>, Attributes, Py<PyAny>);

impl From<Attribute> for ocean::Attribute {
    fn from(attribute: Attribute) -> Self {
        match attribute {
            Attribute::Text(text) => text.into(),
            Attribute::Numbers(numbers) => numbers.into(),
        }
    }
}

#[pymethods]
impl Attachment {
    #[staticmethod]
    fn array(shape: Vec<usize>, data: &[u8]) -> PyResult<Self> {
        let array = ArrayD::from_shape_vec(shape, numbers(data)).map_err(|cause| bad_input(cause.to_string()))?;
        Ok(Self { value: array.into(), dataset: None })
    }

    #[staticmethod]
    fn dataset(name: &str, attributes: Attributes, variables: Vec<Variable>) -> Self {
        let dataset =
            attributes.into_iter().fold(ocean::Dataset::new(name), |set, (key, value)| set.with_attribute(&key, value));
        let dataset = variables.into_iter().map(variable).fold(dataset, ocean::Dataset::with_variable);
        Self { value: dataset.clone().into(), dataset: Some(dataset) }
    }
}

fn variable((name, dimensions, attributes, read): Variable) -> ocean::Variable {
    let dimensions: Vec<(&str, usize)> = dimensions.iter().map(|(name, size)| (name.as_str(), *size)).collect();
    let refusal = format!("`{name}` cannot be read from the dataset");
    let variable = ocean::Variable::lazy(&name, &dimensions, move |ranges: &[Range<usize>]| {
        let ranges: Vec<(usize, usize)> = ranges.iter().map(|range| (range.start, range.end)).collect();
        let block = Python::try_attach(|py| -> PyResult<_> {
            Ok(numbers(read.bind(py).call1((ranges,))?.cast::<PyBytes>()?.as_bytes()))
        });
        block.ok_or(Error::Cancelled)?.map_err(|cause| Error::Input(format!("{refusal}: {cause}")))
    });
    attributes.into_iter().fold(variable, |variable, (key, value)| variable.with_attribute(&key, value))
}

pub fn numbers(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect()
}

/// `object` holds only what `quietwake._values.plain` returns.
pub fn value(object: &Bound<PyAny>) -> PyResult<Value> {
    if let Ok(text) = object.cast::<PyString>() {
        Ok(text.to_str()?.into())
    } else if let Ok(items) = object.cast::<PyList>() {
        Ok(items.iter().map(|item| value(&item)).collect::<PyResult<Vec<_>>>()?.into())
    } else if let Ok(entries) = object.cast::<PyDict>() {
        let entries = entries.iter().map(|(key, entry)| Ok((key.extract::<String>()?, value(&entry)?)));
        Ok(Value::table(entries.collect::<PyResult<Vec<_>>>()?))
    } else if let Ok(attachment) = object.cast::<Attachment>() {
        Ok(attachment.get().value.clone())
    } else {
        Ok(object.extract::<f64>()?.into())
    }
}
