use crate::*;
pub(super) fn route(_: &Scenario, _: &RouteRequest, _: &Allocation, _: &Settings) -> Result<Report<Plan>> {
    unimplemented!()
}
