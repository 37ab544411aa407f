//! Timings on this machine.

use super::Present;
use crate::model::problem::Problem;
use crate::output::figure::{Chart, Drawing};
use crate::output::summary::{Summary, software_label};
use crate::output::table::Table;
use crate::output::wording::{percent, rough};
use crate::{Bench, BenchRow};

const STAGES: [&str; 2] = ["eikonal", "march"];

impl Present for Bench {
    fn headline(&self, _: &Problem) -> String {
        "Timings on this machine.".into()
    }

    fn summarise(&self, _: &Problem, summary: &mut Summary) {
        for row in self.one_row_per_backend() {
            summary.line(row.backend, format!("{}{}", row.adapter, software_label(row.software_adapter)));
        }
        let mut rows: Vec<&BenchRow> = self.rows.iter().collect();
        rows.sort_by_key(|row| (row.stage, row.nodes));
        let table = |summary: &mut Summary, header: &[&str], cells: fn(&BenchRow) -> Vec<Option<String>>| {
            let line = |row: &&BenchRow| {
                let cells = cells(row).into_iter().map(|cell| cell.unwrap_or("-".into()));
                [row.stage.into(), grid(row), backend(row)].into_iter().chain(cells).collect()
            };
            summary.table(&[&["stage", "grid", "backend"], header].concat(), rows.iter().map(line));
        };
        table(summary, &["time (ms)", "M updates/s", "peak (MiB)", "error", "differs from cpu"], |row| {
            vec![
                Some(milliseconds(row.seconds)),
                row.updates_per_second.map(|rate| format!("{:.1}", rate / 1e6)),
                row.peak_memory_bytes.map(|bytes| (bytes >> 20).to_string()),
                row.error.map(|error| format!("{error:+.1e}")),
                row.difference_from_cpu.map(|difference| format!("{difference:.1e}")),
            ]
        });
        table(summary, &["set-up (ms)", "warm-up (ms)", "of it compiling", "GPU timestamps (ms)"], |row| {
            let times = [row.setup_seconds, row.warm_up_seconds, row.compile_seconds].map(Some);
            times.into_iter().chain([row.device_seconds]).map(|time| time.map(milliseconds)).collect()
        });
        if let Some(inner) = self.inner_loop {
            let [done, loads, fused] =
                [inner.interpolations, inner.peak_loads, inner.peak_multiply_adds].map(|rate| rough(rate / 1e9));
            summary.line("Inner loop", format!("{} of one core's limit", percent(inner.share_of_limit)));
            summary.line("", format!("{done} G interpolations/s; limits {loads} G loads/s, {fused} G multiply-adds/s"));
        }
    }

    fn tables(&self, _: &Problem) -> Vec<(&'static str, Table)> {
        vec![("bench.csv", table(&self.rows))]
    }

    fn figures(&self, _: &Problem) -> Vec<(&'static str, Drawing)> {
        let panel = |stage: &str| {
            let chart = Chart::new(&format!("Time of the {stage} stage"), "nodes along each side", "seconds");
            self.one_row_per_backend().fold(chart.logarithmic_across().logarithmic_up(), |chart, first| {
                let rows = self.rows.iter().filter(|row| row.stage == stage && row.backend == first.backend);
                let mut points: Vec<(f64, f64)> = rows.map(|row| (row.nodes as f64, row.seconds)).collect();
                points.sort_by(|a, b| a.0.total_cmp(&b.0));
                chart.line(&backend(first), points)
            })
        };
        vec![("bench", Chart::stack(&STAGES.map(panel)))]
    }

    fn is_about_the_scenario(&self) -> bool {
        false
    }
}

impl Bench {
    fn one_row_per_backend(&self) -> impl Iterator<Item = &BenchRow> {
        ["cpu", "gpu", "reference"].into_iter().filter_map(|name| self.rows.iter().find(|row| row.backend == name))
    }
}

fn backend(row: &BenchRow) -> String {
    format!("{}{}", row.backend, if row.software_adapter { " (software)" } else { "" })
}

fn grid(row: &BenchRow) -> String {
    if row.variance_nodes > 1 {
        format!("{}² × {}", row.nodes, row.variance_nodes)
    } else {
        format!("{}²", row.nodes)
    }
}

fn milliseconds(seconds: f64) -> String {
    format!("{:.1}", 1e3 * seconds)
}

fn table(rows: &[BenchRow]) -> Table {
    let optional = |cell: fn(&BenchRow) -> Option<f64>| rows.iter().map(move |row| cell(row).unwrap_or(f64::NAN));
    Table::default()
        .texts("stage", rows.iter().map(|row| row.stage))
        .texts("backend", rows.iter().map(|row| row.backend))
        .texts("adapter", rows.iter().map(|row| row.adapter.as_str()))
        .texts("software_adapter", rows.iter().map(|row| if row.software_adapter { "true" } else { "false" }))
        .counts("nodes", rows.iter().map(|row| row.nodes))
        .counts("variance_nodes", rows.iter().map(|row| row.variance_nodes))
        .numbers("seconds", rows.iter().map(|row| row.seconds))
        .numbers("device_seconds", optional(|row| row.device_seconds))
        .numbers("setup_seconds", rows.iter().map(|row| row.setup_seconds))
        .numbers("warm_up_seconds", rows.iter().map(|row| row.warm_up_seconds))
        .numbers("compile_seconds", rows.iter().map(|row| row.compile_seconds))
        .numbers("updates", optional(|row| row.updates.map(|count| count as f64)))
        .numbers("updates_per_second", optional(|row| row.updates_per_second))
        .numbers("peak_memory_bytes", optional(|row| row.peak_memory_bytes.map(|count| count as f64)))
        .numbers("grid_value", optional(|row| row.grid_value))
        .numbers("error", optional(|row| row.error))
        .numbers("difference_from_cpu", optional(|row| row.difference_from_cpu))
}
