//! The shaders, checked without a device.

use super::march::Pass;
use super::shaders::Shader;
use super::slabs::Slab;
use super::sweep::Round;
use crate::solver::march::stencil::Control;
use crate::solver::march::tables::{Drift, Swim};
use crate::solver::march::track::Track;
use crate::solver::march::variance::Shift;
use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ValidationFlags, Validator};
use std::mem::offset_of;

#[test]
fn every_shader_translates_to_spirv_msl_and_hlsl() {
    use Shader::*;
    for (shader, dimensions) in
        [Sweep, Mix, Reset, Swim, Drift, Save, Restore, Trace].into_iter().flat_map(|s| [(s, 2), (s, 3)])
    {
        let source = shader.source(dimensions);
        let module =
            naga::front::wgsl::parse_str(&source).unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
        let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module).unwrap();

        assert!(!spv::write_vec(&module, &info, &spv::Options::default(), None).unwrap().is_empty());
        let options = msl::Options { lang_version: (2, 0), ..Default::default() };
        let (metal, translation) = msl::write_string(&module, &info, &options, &Default::default()).unwrap();
        assert!(metal.contains("kernel void") && translation.entry_point_names.iter().all(Result::is_ok), "{shader:?}");
        let mut direct = String::new();
        let reflection = hlsl::Writer::new(&mut direct, &Default::default(), &Default::default())
            .write(&module, &info, None)
            .unwrap();
        assert!(reflection.entry_point_names.iter().all(Result::is_ok) && direct.contains("numthreads"), "{shader:?}");
    }
}

/// The size of a WGSL struct, and each member's name and offset.
fn wgsl_layout(shader: Shader, name: &str) -> (usize, Vec<(String, usize)>) {
    let module = naga::front::wgsl::parse_str(&shader.source(2)).unwrap();
    let found = module.types.iter().find(|(_, found)| found.name.as_deref() == Some(name)).unwrap().1;
    let naga::TypeInner::Struct { members, span } = &found.inner else { panic!("{name} is not a struct") };
    (*span as usize, members.iter().map(|member| (member.name.clone().unwrap(), member.offset as usize)).collect())
}

macro_rules! assert_same_layout {
    ($shader:ident, $name:ident: $($field:ident),+) => {
        let rust = (size_of::<$name>(), vec![$((stringify!($field).to_owned(), offset_of!($name, $field))),+]);
        assert_eq!(wgsl_layout(Shader::$shader, stringify!($name)), rust);
    };
}

#[test]
fn rust_and_wgsl_lay_out_each_struct_alike() {
    assert_same_layout!(Trace, Control: inner, outer, share, heading);
    assert_same_layout!(Trace, Swim: open, first, soonest, latest);
    assert_same_layout!(Trace, Drift: foot, share, level, kind);
    assert_same_layout!(Trace, Shift: lane, variance);
    assert_same_layout!(Trace, Track: node, lane, due, moves, state, hold, release, heading, swim_carry, drift_carry, value, regret);
    assert_same_layout!(Trace, Slab: strides, first_held, first_owned, end_owned);
    assert_same_layout!(Trace, Pass: slab, blocks, threads, step, steps, allowance, step_ticks);
    assert_same_layout!(Sweep, Round: slab, shape, round, tiles, sense, jump, is_corrected);
}
