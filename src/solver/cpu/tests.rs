//! The swim at vector widths that this processor may lack.

use super::stretch::{Pages, Stretch};
use super::swim::{Rules, SwimKernel, Tap};
use crate::model::cost::Cost;
use crate::pipeline::budget::Demand;
use crate::pipeline::context::Context;
use crate::pipeline::level::Wanted;
use crate::pipeline::oracle::Oracle;
use crate::solver::far::KNOWN;
use crate::solver::march::layout::Array;
use crate::solver::march::rates::Rates;
use crate::{Allocation, Scenario, Settings};
use bytemuck::Zeroable;
use pulp::WithSimd;

#[test]
fn the_swim_gives_the_same_with_one_lane_and_with_sixteen() {
    let (scenario, settings) = (Scenario::open("detour", &["grid.nodes=61"]).unwrap(), Settings::default());
    let context = Context::on_cpu(&settings);
    let demand = Demand::march(&scenario, &settings, None).unwrap();
    let mut oracle = Oracle::new(&scenario, demand, &context, None).unwrap();
    let (level, world) = (oracle.base().unwrap(), oracle.workspace.world);
    let rates = Rates::new(&world, Cost::Leakage(&Allocation::Mixture(vec![1.0])), 0.0, &level.lattice).into();
    for variance_nodes in [16, 48, 80] {
        let wanted = Wanted { deadline: Some(1.5 * level.ticks as f32), variance_nodes, ..Wanted::default() };
        let mut march = context.march(level.lay_out(&world, wanted, &context).unwrap(), 0).unwrap();
        march.set_rates(&rates).unwrap();
        let (layout, marcher) = (&*march.layout, march.marcher.as_mut());
        let middle = layout.schedule.steps / 2;
        marcher.rewind(layout).unwrap();
        (0..middle).for_each(|step| marcher.step(layout, step).unwrap());

        let [values, fronts, to_go] =
            [Array::BeforeDrift, Array::Fronts, Array::ToGo].map(|array| marcher.read(array).unwrap());
        let (pass, strips) = (&layout.pass(middle, Zeroable::zeroed()), &layout.schedule.strips(middle..middle + 1));
        let (ground, fronts, taps) = (layout.ground(middle), bytemuck::cast_slice(&fronts), &Tap::all(layout));
        let rules = Rules { terrain: &layout.terrain, tolls: &[], taps, pass, ground, fronts, to_go: &to_go };
        let swum = |run: fn(SwimKernel)| {
            let mut pages = Pages::new(4 * values.len(), false).unwrap();
            run(SwimKernel {
                rules,
                before_drift: &values,
                swum: Stretch { strips, first_node: 0, entries: pages.of() },
            });
            pages.of::<f32>().to_vec()
        };
        let expected = swum(|kernel| kernel.run());
        assert!(expected.iter().filter(|value| (1e-9..KNOWN).contains(*value)).count() > 500 * variance_nodes);
        for found in [swum(|kernel| kernel.with_simd(pulp::Scalar)), swum(|kernel| kernel.with_simd(pulp::Scalar512b))]
        {
            assert!(found.iter().zip(&expected).all(|(found, expected)| (found - expected).abs() <= 1e-5 * expected));
        }
    }
}
