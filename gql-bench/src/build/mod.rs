//! Build times, measured on generated crates.

mod fixture;
mod source;

use anyhow::Result;

use crate::also::Named;
use crate::library::Library;
use crate::report::{Check, Comparison, Run, Target, figure};
use fixture::{Fixture, Profile};
use source::Shape;

/// A time that each library takes on the generated schema.
pub struct Row {
    pub name: &'static str,
    target: Target,
    time: fn(Library, &Shape) -> Result<f64>,
}

pub const ROWS: [Row; 3] = [
    Row {
        name: "build-debug",
        target: Target::OverFastest(7.0),
        time: |library, shape| time_alone(library, shape, Profile::Debug),
    },
    Row {
        name: "build-release",
        target: Target::OverFastest(8.0),
        time: |library, shape| time_alone(library, shape, Profile::Release),
    },
    Row {
        name: "build-edit",
        target: Target::OverAsyncGraphql8(4.0),
        time: time_edit,
    },
];

pub const CHECKS: [Named; 2] = [("hello", hello), ("scale", scale)];

impl Row {
    /// Times each library on a schema of that many types.
    pub fn measure(&self, types: usize, libraries: &[Library], runs: u8) -> Result<Comparison> {
        let shape = Shape::tree(types);
        let time = |&library: &Library| Ok((library, (self.time)(library, &shape)?));
        let run = |_| {
            let costs = libraries.iter().map(time).collect::<Result<_>>()?;
            Ok(Run { costs, floor: None })
        };
        Ok(Comparison {
            name: self.name.to_owned(),
            unit: "s",
            target: self.target,
            runs: (0..runs).map(run).collect::<Result<_>>()?,
        })
    }
}

/// The seconds that `cargo check` takes after one resolver's body changes.
fn time_edit(library: Library, shape: &Shape) -> Result<f64> {
    let fixture = Fixture::new(library, "target")?;
    let source = source::schema(library, shape);
    fixture.check(&source)?;
    let seconds = fixture.check(&shape.edit(&source))?;
    eprintln!("  {}: {seconds:.1} s", library.label());
    Ok(seconds)
}

/// The seconds that a schema's crate takes to build, once its dependencies are built.
fn time_alone(library: Library, shape: &Shape, profile: Profile) -> Result<f64> {
    let fixture = Fixture::new(library, "target")?;
    fixture.build("fn main() {}", profile)?;
    let seconds = fixture.build(&source::schema(library, shape), profile)?;
    fixture.expect_answer(profile, &shape.answer())?;
    eprintln!("  {}: {seconds:.1} s", library.label());
    Ok(seconds)
}

/// A hello-world's clean debug build, and the crates that it needs.
fn hello(libraries: &[Library]) -> Result<Vec<Check>> {
    let (mut times, mut counts) = (Vec::new(), Vec::new());
    for &library in libraries {
        let fixture = Fixture::new(library, "clean-target")?;
        // Counting also downloads the crates, which must not be timed.
        counts.push((library, fixture.count_dependencies()? as f64));
        fixture.clean()?;
        times.push((
            library,
            fixture.build(&source::hello(library), Profile::Debug)?,
        ));
        fixture.expect_answer(Profile::Debug, &serde_json::json!({ "hello": "world" }))?;
    }
    Ok(vec![
        lowest("Hello-world: clean debug build, in seconds", &times),
        lowest("Hello-world: crates", &counts),
    ])
}

fn lowest(name: &str, costs: &[(Library, f64)]) -> Check {
    let describe =
        |(library, cost): &(Library, f64)| format!("{}: {}", library.label(), figure(*cost));
    let least = costs.iter().min_by(|a, b| a.1.total_cmp(&b.1));
    Check {
        name: name.to_owned(),
        measured: costs.iter().map(describe).collect::<Vec<_>>().join("; "),
        target: "gql lowest",
        met: least.is_some_and(|(library, _)| *library == Library::Gql),
    }
}

/// Very large schemas must build under the compiler's default limits, in linear time, and answer.
fn scale(_: &[Library]) -> Result<Vec<Check>> {
    Ok(vec![
        growth("types in a chain", 1000, Shape::chain)?,
        growth("plain fields on one type", 2000, |fields| {
            Shape::single(fields, 1)
        })?,
        growth("async resolvers on one type", 2000, |resolvers| {
            Shape::single(1, resolvers)
        })?,
    ])
}

fn growth(what: &str, size: usize, shape: fn(usize) -> Shape) -> Result<Check> {
    let quarter = time_alone(Library::Gql, &shape(size / 4), Profile::Debug)?;
    let full = time_alone(Library::Gql, &shape(size), Profile::Debug)?;
    let growth = full / quarter / 4.0;
    Ok(Check {
        name: format!("Debug build of {} {what}", figure(size as f64)),
        measured: format!("{full:.1} s; {growth:.2}× the time each of a quarter as many"),
        target: "at most 1.5×",
        met: growth <= 1.5,
    })
}
