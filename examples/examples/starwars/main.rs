//! Errors that cost one position each: in a field, in a list and in a subscription.
//!
//! ```sh
//! cargo run --example starwars -p gql-examples   # serves GraphiQL
//! cargo run --example starwars -p gql-examples -- '{ myItems }'
//! cargo run --example starwars -p gql-examples -- --scope medical '{ human(id: "1000") { name mass } }'
//! ```

mod directives;
mod galaxy;
mod roots;

use std::error::Error;
use std::future::ready;
use std::process::ExitCode;

use gql_core::{BuildError, Request, RequestData, Schema};
use gql_http::Endpoint;

use crate::directives::{Scopes, Upper};
use crate::galaxy::Galaxy;
use crate::roots::{Query, Subscription};

const USAGE: &str = "usage: starwars [--scope NAME]... [OPERATION]";

const SAMPLE: &str = r#"# Press the play button. Two items fail,
# each at its own index, and the rest arrive.
query Items {
  myItems
}

# One event, then a terminal error.
subscription Search {
  search(text: "Luke") {
    ... on Human {
      name
    }
  }
}
"#;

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
    gql_examples::exit_code(run().await)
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
    let mut data = RequestData::new();
    data.insert(Scopes(scopes));
    let Some(operation) = operation else {
        let endpoint = Endpoint::new(schema()?).with_request_data(move |_| ready(Ok(data.clone())));
        return Ok(gql_examples::serve(endpoint, SAMPLE).await?);
    };
    let mut request = Request::new(operation);
    request.data_mut().extend(data);
    Ok(gql_examples::print_responses(&schema()?, request).await?)
}

#[cfg(test)]
mod tests;
