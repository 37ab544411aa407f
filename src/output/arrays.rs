//! The solved grids, and the scenario at its departure on the same nodes, as NumPy files.

use super::files::Files;
use crate::model::problem::Problem;
use crate::model::space::Point;
use crate::{Allocation, Fields, Result};
use ndarray::{ArrayD, ArrayViewD, IxDyn, aview1};
use ndarray_npy::{WritableElement, WriteNpyExt};
use std::io;

pub(super) fn write(
    problem: &Problem,
    allocation: Option<Allocation>,
    fields: &Fields,
    files: &mut Files,
) -> Result<()> {
    for (name, axis) in ["x", "y", "z"].into_iter().zip(&fields.axes) {
        add(files, name, aview1(axis).into_dyn())?;
    }
    add(files, "time_to_target", fields.time_to_target.view())?;
    if let Some(value) = &fields.value {
        add(files, "value", value.leakage.view())?;
        add(files, "value_variance", aview1(&value.variances).into_dyn())?;
        add(files, "value_time_to_go", value.time_to_go.view())?;
    }

    let problem = &problem.charted(0.0)?;
    let dimensions = fields.axes.len();
    let shape: Vec<usize> = fields.axes.iter().rev().map(Vec::len).collect();
    let node = |index: &IxDyn| -> Point {
        std::array::from_fn(|k| if k < dimensions { fields.axes[k][index[dimensions - 1 - k]] } else { 0.0 })
    };
    let sample = |field: &dyn Fn(Point) -> f64| ArrayD::from_shape_fn(&shape[..], |index| field(node(&index)) as f32);
    let component = |index: IxDyn| problem.velocity(node(&index), 0.0)[index[dimensions]] as f32;
    add(files, "current", ArrayD::from_shape_fn([&shape[..], &[dimensions]].concat(), component).view())?;
    add(files, "information_rate", sample(&|x| problem.water(x, 0.0).information_rate).view())?;
    if problem.detection.is_some() {
        let allocation = Allocation::resolve(allocation.as_ref(), &problem.sites)?;
        add(files, "leakage_rate", sample(&|x| problem.rate(&allocation, x).at(problem.learning.variance)).view())?;
    }
    add(files, "blocked", ArrayD::from_shape_fn(&shape[..], |index| problem.is_blocked(node(&index))).view())
}

fn add<T: WritableElement>(files: &mut Files, stem: &str, array: ArrayViewD<T>) -> Result<()> {
    files.add(&format!("{stem}.npy"), &|file| array.write_npy(file).map_err(io::Error::other))
}
