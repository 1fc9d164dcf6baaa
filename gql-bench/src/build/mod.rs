//! Build times, measured on generated crates.

mod fixture;
mod source;

use anyhow::Result;

use crate::also::Named;
use crate::library::Library;
use crate::report::{Check, Comparison, figure};
use fixture::Fixture;
pub use fixture::Profile;
use source::Shape;

pub const ROWS: [(&str, Profile); 2] = [
    ("build-debug", Profile::Debug),
    ("build-release", Profile::Release),
];

pub const CHECKS: [Named; 2] = [("hello", hello), ("scale", scale)];

/// Times each library on a schema of that many types.
pub fn compare(
    name: &str,
    profile: Profile,
    types: usize,
    libraries: &[Library],
) -> Result<Comparison> {
    let shape = Shape::tree(types);
    let time = |&library: &Library| Ok((library, time_alone(library, &shape, profile)?));
    Ok(Comparison {
        name: name.to_owned(),
        unit: "s",
        target: 4.0,
        costs: libraries.iter().map(time).collect::<Result<_>>()?,
    })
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
