//! The layout of a summary: labelled lines and small tables.

use super::wording::plain;
use crate::{Backend, Devices, Run};
use std::fmt;

const LABEL_WIDTH: usize = 16;

#[derive(Default)]
pub(crate) struct Summary(String);

impl Summary {
    pub fn line(&mut self, label: &str, text: impl fmt::Display) {
        self.0 += &format!("{label:<LABEL_WIDTH$} {text}\n");
    }

    /// Aligned columns between blank lines; nothing if there are no rows.
    pub fn table(&mut self, header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) {
        let header = header.iter().map(|name| name.to_string()).collect();
        let lines: Vec<Vec<String>> = std::iter::once(header).chain(rows).collect();
        if lines.len() == 1 {
            return;
        }
        let widths: Vec<usize> = (0..lines[0].len())
            .map(|column| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0))
            .collect();
        if !self.0.is_empty() && !self.0.ends_with("\n\n") {
            self.0.push('\n');
        }
        for line in &lines {
            let cells = line.iter().zip(&widths).map(|(cell, width)| format!("  {:<width$}", plain(cell)));
            self.0 += cells.collect::<Vec<_>>().join(" ").trim_end();
            self.0.push('\n');
        }
        self.0.push('\n');
    }

    /// Where the result was computed, on what grid, and how fast.
    pub fn run(&mut self, run: &Run) {
        let software = software_label(run.software_adapter);
        self.line("Backend", format!("{}: {}{software}", backend_name(run.backend), run.adapter));
        if !run.nodes.is_empty() {
            let nodes: Vec<String> = run.nodes.iter().map(usize::to_string).collect();
            let used = run.work.marches > 0 && run.variance_nodes > 1;
            let variance = if used { format!(", {} in the variance", run.variance_nodes) } else { String::new() };
            self.line("Grid", format!("{} nodes{variance}", nodes.join(" × ")));
        }
        if let Some(seconds) = run.seconds.get("total") {
            self.line("Took", format!("{seconds:.2} s"));
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl fmt::Display for Devices {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut summary = Summary::default();
        for adapter in &self.adapters {
            summary.line("GPU", format!("{} on {}{}", adapter.name, adapter.api, software_label(adapter.software)));
        }
        if self.adapters.is_empty() {
            summary.line("GPU", "no adapter found");
        }
        summary.line("CPU", &self.cpu);
        summary.line("auto picks", backend_name(self.auto));
        summary.fmt(formatter)
    }
}

fn backend_name(backend: Backend) -> &'static str {
    match backend {
        Backend::Auto => "auto",
        Backend::Gpu => "gpu",
        Backend::Cpu => "cpu",
    }
}

pub(super) fn software_label(software: bool) -> &'static str {
    if software { " (software adapter: emulated on the processor)" } else { "" }
}
