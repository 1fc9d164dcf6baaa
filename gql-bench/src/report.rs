//! Results, and their Markdown tables.

use std::fmt::{self, Display};

use crate::library::Library;

/// What one piece of work cost each library that ran it. Less is better.
pub struct Comparison {
    pub name: String,
    pub unit: &'static str,
    /// The ratio to reach.
    pub target: f64,
    pub costs: Vec<(Library, f64)>,
}

impl Comparison {
    /// The best peer's cost divided by ours, if both sides ran.
    pub fn ratio(&self) -> Option<f64> {
        let peers = self
            .costs
            .iter()
            .filter(|(library, _)| *library != Library::Gql);
        let best = peers.map(|(_, cost)| *cost).reduce(f64::min)?;
        Some(best / self.cost(Library::Gql)?)
    }

    fn cost(&self, library: Library) -> Option<f64> {
        self.costs
            .iter()
            .find(|(other, _)| *other == library)
            .map(|(_, cost)| *cost)
    }

    fn cells(&self) -> Vec<String> {
        let costs = Library::ALL.map(|library| {
            self.cost(library)
                .map(|cost| format!("{} {}", figure(cost), self.unit))
        });
        let ratio = self.ratio();
        let verdict = [
            ratio.map(|ratio| format!("**{ratio:.1}×**")),
            Some(format!("{}×", self.target)),
            ratio.map(|ratio| met(ratio >= self.target)),
        ];
        let cells = [Some(self.name.clone())]
            .into_iter()
            .chain(costs)
            .chain(verdict);
        cells
            .map(|cell| cell.unwrap_or_else(|| "–".to_owned()))
            .collect()
    }
}

/// A figure of ours, against its bound.
pub struct Check {
    pub name: String,
    pub measured: String,
    pub target: &'static str,
    pub met: bool,
}

/// A Markdown table. One with no rows prints nothing.
pub struct Table {
    header: Vec<&'static str>,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn of_comparisons(comparisons: &[Comparison]) -> Self {
        let libraries = Library::ALL.map(Library::label);
        Self {
            header: [&["Work"][..], &libraries, &["Ratio", "Target", "Met"]].concat(),
            rows: comparisons.iter().map(Comparison::cells).collect(),
        }
    }

    pub fn of_checks(checks: Vec<Check>) -> Self {
        let cells = |check: Check| {
            vec![
                check.name,
                check.measured,
                check.target.to_owned(),
                met(check.met),
            ]
        };
        Self {
            header: vec!["Check", "Measured", "Target", "Met"],
            rows: checks.into_iter().map(cells).collect(),
        }
    }
}

impl Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.rows.is_empty() {
            return Ok(());
        }
        writeln!(out, "| {} |", self.header.join(" | "))?;
        writeln!(out, "|{}", "---|".repeat(self.header.len()))?;
        for row in &self.rows {
            writeln!(out, "| {} |", row.join(" | "))?;
        }
        writeln!(out)
    }
}

/// A number to about three significant digits, with its thousands grouped.
pub fn figure(value: f64) -> String {
    match value {
        ..10.0 if value.fract() != 0.0 => format!("{value:.2}"),
        ..100.0 if value.fract() != 0.0 => format!("{value:.1}"),
        _ => {
            let mut digits = format!("{value:.0}");
            for position in (1..digits.len()).rev().skip(2).step_by(3) {
                digits.insert(position, ',');
            }
            digits
        }
    }
}

fn met(met: bool) -> String {
    if met { "yes" } else { "**no**" }.to_owned()
}
