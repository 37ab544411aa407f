//! The axes of an array.

use super::value::{Value, table};
use crate::Moment;

table! {
    /// The coordinates of an array's nodes. Each axis rises or falls throughout, and need not be even.
    ///
    /// An array is indexed by the axes that it has, in the order `[t, z, y, x]`.
    Axes
}

fn list<T: Into<Value>>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    items.into_iter().collect()
}

impl Axes {
    /// Two axes on the plane: longitudes and latitudes, when geographic.
    pub fn new(x: impl IntoIterator<Item = f64>, y: impl IntoIterator<Item = f64>) -> Self {
        Self(Value::empty_table().with("x", list(x)).with("y", list(y)))
    }

    /// Adds the third coordinate: metres down, when geographic.
    pub fn levels(self, z: impl IntoIterator<Item = f64>) -> Self {
        Self(self.0.with("z", list(z)))
    }

    /// Adds time, on the same clock as the departure.
    pub fn times(self, t: impl IntoIterator<Item = Moment>) -> Self {
        Self(self.0.with("t", list(t)))
    }
}
