//! Times the eikonal solve and the march on the CPU, the GPU and the plain reference.

use quietwake::{BenchRequest, Scenario, Settings};

fn main() -> quietwake::Result<()> {
    let (mut request, mut settings) = (BenchRequest::default(), Settings::default());
    (request.ladder, request.reference, settings.variance_nodes) = (Some(vec![81, 161]), true, Some(35));
    let report = quietwake::bench(&request, &settings)?;
    print!("{}", quietwake::output::summary(&Scenario::open("detour", &[])?, &report));
    report.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(())
}
