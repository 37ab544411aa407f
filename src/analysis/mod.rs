//! The questions: each is a loop over the solver's pipeline, or a study of one route.

pub mod audit;

use crate::*;

/// The least transit time, and its route.
pub fn fastest(_: &Scenario, _: &Settings) -> Result<Report<Fastest>> {
    unimplemented!()
}
/// The route of least expected leakage.
pub fn route(_: &Scenario, _: &RouteRequest, _: &Settings) -> Result<Report<Plan>> {
    unimplemented!()
}
/// Leakage against deadline.
pub fn frontier(_: &Scenario, _: &FrontierRequest, _: &Settings) -> Result<Report<Frontier>> {
    unimplemented!()
}
/// Both sides' equilibrium strategies.
pub fn game(_: &Scenario, _: &GameRequest, _: &Settings) -> Result<Report<Game>> {
    unimplemented!()
}
/// Dual against frozen planning.
pub fn sweep(_: &Scenario, _: &SweepRequest, _: &Settings) -> Result<Report<Sweep>> {
    unimplemented!()
}
/// What this machine can solve on.
pub fn devices() -> Devices {
    unimplemented!()
}
