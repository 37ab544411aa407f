//! The questions: each is a loop over the solver's pipeline, or a study of one route.

pub mod audit;
mod covert;
mod fastest;
mod graph;
mod route;

use crate::*;

pub use fastest::fastest;
pub use route::route;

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
