//! What a file's header says about a variable.

use netcdf_reader::{NcAttrValue, NcAttribute, NcType, NcVariable};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Dimension {
    pub name: String,
    pub length: usize,
}

pub(crate) struct Attributes(Vec<NcAttribute>);

impl Attributes {
    pub(super) fn new(attributes: &[NcAttribute]) -> Self {
        Self(attributes.to_vec())
    }

    fn get(&self, name: &str) -> Option<&NcAttrValue> {
        self.0.iter().find(|attribute| attribute.name == name).map(|attribute| &attribute.value)
    }

    /// The attribute without padding; empty if it is absent or not text.
    pub fn text(&self, name: &str) -> &str {
        let text = match self.get(name) {
            Some(NcAttrValue::Chars(text)) => text,
            Some(NcAttrValue::Strings(texts)) => texts.first().map_or("", String::as_str),
            _ => "",
        };
        text.trim_matches(|c: char| c.is_whitespace() || c == '\0')
    }

    /// The attribute's numbers, even if they were written as text.
    pub fn numbers(&self, name: &str) -> Vec<f64> {
        let written = || self.text(name).split([' ', ',']).filter_map(|word| word.parse().ok()).collect();
        self.get(name).and_then(NcAttrValue::as_f64_vec).unwrap_or_else(written)
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.numbers(name).first().copied()
    }

    pub(super) fn is_real(&self, name: &str) -> bool {
        matches!(self.get(name), Some(NcAttrValue::Floats(_) | NcAttrValue::Doubles(_)))
    }
}

/// The type that values are stored in.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Storage {
    Integer {
        bits: i32,
        signed: bool,
    },
    Single,
    Double,
    /// Only its attributes are of use, as in a grid mapping.
    Other,
}

pub(crate) struct Variable {
    pub name: String,
    pub dimensions: Vec<Dimension>,
    pub attributes: Attributes,
    pub(super) storage: Storage,
}

impl Variable {
    pub(super) fn new(variable: &NcVariable) -> Self {
        let integer = |bits, signed| Storage::Integer { bits, signed };
        let storage = match variable.dtype {
            NcType::Byte => integer(8, true),
            NcType::UByte => integer(8, false),
            NcType::Short => integer(16, true),
            NcType::UShort => integer(16, false),
            NcType::Int => integer(32, true),
            NcType::UInt => integer(32, false),
            NcType::Int64 => integer(64, true),
            NcType::UInt64 => integer(64, false),
            NcType::Float => Storage::Single,
            NcType::Double => Storage::Double,
            _ => Storage::Other,
        };
        let dimensions = variable.dimensions.iter().map(|dimension| Dimension {
            name: dimension.name.clone(),
            length: usize::try_from(dimension.size).unwrap_or(usize::MAX),
        });
        let attributes = Attributes::new(&variable.attributes);
        Self { name: variable.name.clone(), dimensions: dimensions.collect(), attributes, storage }
    }

    pub fn units(&self) -> &str {
        self.attributes.text("units")
    }

    pub fn standard_name(&self) -> &str {
        self.attributes.text("standard_name")
    }

    pub fn has(&self, dimension: &Dimension) -> bool {
        self.dimensions.contains(dimension)
    }

    /// The dimensions with more than one entry.
    pub fn varying(&self) -> Vec<&Dimension> {
        self.dimensions.iter().filter(|dimension| dimension.length > 1).collect()
    }

    pub fn is_along(&self, dimension: &Dimension) -> bool {
        self.holds_numbers() && self.has(dimension) && self.varying().iter().all(|varying| *varying == dimension)
    }

    pub fn holds_numbers(&self) -> bool {
        self.storage != Storage::Other && self.dimensions.iter().all(|dimension| dimension.length > 0)
    }

    /// Whether this variable names `other` as one of its coordinates.
    pub fn refers_to(&self, other: &Self) -> bool {
        self.attributes.text("coordinates").split([' ', ',']).any(|name| name == other.name)
    }

    /// The relative rounding error of a stored value.
    pub fn precision(&self) -> f64 {
        if self.storage == Storage::Single { f64::from(f32::EPSILON) / 2.0 } else { 0.0 }
    }
}
