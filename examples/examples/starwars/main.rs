//! Errors that cost one position each: in a field, in a list and in a subscription.
//!
//! ```sh
//! cargo run --example starwars -- '{ myItems }'
//! cargo run --example starwars -- --scope medical '{ human(id: "1000") { name mass } }'
//! ```

mod directives;
mod galaxy;
mod roots;

use std::error::Error;
use std::process::ExitCode;

use gql_core::{BuildError, Request, Schema};

use crate::directives::{Scopes, Upper};
use crate::galaxy::Galaxy;
use crate::roots::{Query, Subscription};

const USAGE: &str = "usage: starwars [--scope NAME]... [OPERATION]";

fn schema() -> Result<Schema, BuildError> {
    Schema::builder(Query)
        .subscription(Subscription)
        .state(Galaxy::far_far_away())
        .register_directive::<Upper>()
        .incremental_delivery(true)
        .build()
}

#[tokio::main]
async fn main() -> ExitCode {
    let Err(error) = run().await else {
        return ExitCode::SUCCESS;
    };
    eprintln!("{error}");
    ExitCode::FAILURE
}

async fn run() -> Result<(), Box<dyn Error>> {
    let (mut scopes, mut operation) = (Vec::new(), None);
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        match argument.strip_prefix("--scope=") {
            Some(scope) => scopes.push(scope.to_owned()),
            None if argument == "--scope" => scopes.push(arguments.next().ok_or(USAGE)?),
            None if argument.starts_with('-') || operation.is_some() => return Err(USAGE.into()),
            None => operation = Some(argument),
        }
    }
    let request = Request::new(operation.ok_or(USAGE)?).with_data(Scopes(scopes));
    Ok(gql_examples::print_responses(&schema()?, request).await?)
}

#[cfg(test)]
mod tests;
