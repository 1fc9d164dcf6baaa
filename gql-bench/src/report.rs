//! Results, and their Markdown tables.

use std::fmt::{self, Display};

use crate::library::Library;

/// What one piece of work cost in one run. Less is better.
pub struct Run {
    pub costs: Vec<(Library, f64)>,
    /// The cost of the hand-written function, if the work has one.
    pub floor: Option<f64>,
}

impl Run {
    fn cost(&self, library: Library) -> Option<f64> {
        let found = self.costs.iter().find(|(other, _)| *other == library);
        found.map(|(_, cost)| *cost)
    }

    /// The least cost among these peers divided by ours, if both sides ran.
    fn lead_over(&self, peers: &[Library]) -> Option<f64> {
        let costs = peers.iter().filter_map(|&peer| self.cost(peer));
        Some(costs.reduce(f64::min)? / self.cost(Library::Gql)?)
    }
}

/// The ratio that gql must reach.
#[derive(Clone, Copy)]
pub enum Target {
    /// Over the fastest peer, as for the library alone.
    OverFastest(f64),
    /// Over async-graphql 8, as for ordinary code. juniper must then be led by [`JUNIPER_LEAD`].
    OverAsyncGraphql8(f64),
}

const JUNIPER_LEAD: f64 = 1.5;

/// Several runs of one piece of work. Each figure is the median of the runs.
pub struct Comparison {
    pub name: String,
    pub unit: &'static str,
    pub target: Target,
    pub runs: Vec<Run>,
}

impl Comparison {
    /// The ratio that the target is about.
    pub fn ratio(&self) -> Option<f64> {
        match self.target {
            Target::OverFastest(_) => self.lead_over_fastest(),
            Target::OverAsyncGraphql8(_) => self.lead_over(&[Library::AsyncGraphql8]),
        }
    }

    pub fn lead_over_fastest(&self) -> Option<f64> {
        self.lead_over(&Library::PEERS)
    }

    fn lead_over(&self, peers: &[Library]) -> Option<f64> {
        self.median(|run| run.lead_over(peers))
    }

    fn median(&self, figure: impl Fn(&Run) -> Option<f64>) -> Option<f64> {
        median(self.runs.iter().filter_map(figure).collect())
    }

    fn cells(&self) -> Vec<String> {
        let times = |ratio: f64| format!("{ratio:.1}×");
        let ratio = self.ratio();
        let mut cells = vec![Some(format!("`{}`", self.name))];
        cells.extend(Library::ALL.map(|library| {
            let cost = self.median(|run| run.cost(library))?;
            Some(format!("{} {}", figure(cost), self.unit))
        }));
        cells.push(ratio.map(|ratio| format!("**{}**", times(ratio))));
        let (target, leads_juniper) = match self.target {
            Target::OverFastest(target) => (target, true),
            Target::OverAsyncGraphql8(target) => {
                let lead = self.lead_over(&[Library::Juniper]);
                let over_floor = self.median(|run| Some(run.cost(Library::Gql)? / run.floor?));
                cells.extend([lead.map(times), over_floor.map(times)]);
                (target, lead.is_none_or(|lead| lead >= JUNIPER_LEAD))
            }
        };
        cells.push(Some(format!("{target}×")));
        cells.push(ratio.map(|ratio| met(ratio >= target && leads_juniper)));
        let or_dash = |cell: Option<String>| cell.unwrap_or_else(|| "–".to_owned());
        cells.into_iter().map(or_dash).collect()
    }
}

/// The middle figure, or the mean of the two in the middle.
pub fn median(mut figures: Vec<f64>) -> Option<f64> {
    figures.sort_by(f64::total_cmp);
    let above = figures.get(figures.len() / 2)?;
    Some(above.midpoint(figures[(figures.len() - 1) / 2]))
}

/// A figure of ours, against its bound.
pub struct Check {
    pub name: String,
    pub measured: String,
    pub target: &'static str,
    pub met: bool,
}

impl Check {
    pub fn not_run(name: &str, why: &str) -> Self {
        Self {
            name: name.to_owned(),
            measured: format!("not run: {why}"),
            target: "–",
            met: false,
        }
    }
}

/// A Markdown table. One with no rows prints nothing.
pub struct Table {
    header: Vec<&'static str>,
    rows: Vec<Vec<String>>,
}

impl Table {
    /// The table for the library alone, and the one for ordinary code.
    pub fn of_comparisons(comparisons: &[Comparison]) -> [Self; 2] {
        let (alone, ordinary): (Vec<_>, Vec<_>) = (comparisons.iter())
            .partition(|comparison| matches!(comparison.target, Target::OverFastest(_)));
        let libraries = Library::ALL.map(Library::label);
        let table = |ratios: &[&'static str], rows: Vec<&Comparison>| Self {
            header: [&["Work"][..], &libraries, ratios, &["Target", "Met"]].concat(),
            rows: rows.into_iter().map(Comparison::cells).collect(),
        };
        let leads = [
            "Lead over async-graphql 8",
            "Lead over juniper",
            "Time over the floor",
        ];
        [
            table(&["Lead over the fastest"], alone),
            table(&leads, ordinary),
        ]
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
