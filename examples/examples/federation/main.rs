//! Two Apollo Federation subgraphs. One product's reviews fail, and the other products keep theirs.
//!
//! ```sh
//! cargo run --example federation   # serves both, and prints the command that starts Apollo's gateway
//! ```
//!
//! Then ask the gateway for `{ products { name reviews { stars } } }`.

mod products;
mod reviews;

use std::error::Error;

use gql_examples::Server;
use gql_http::Endpoint;

const PRODUCTS_SAMPLE: &str = "{ products { sku name } }";

const REVIEWS_SAMPLE: &str = r#"# What a gateway asks. The second entity fails alone.
{
  _entities(
    representations: [
      { __typename: "Product", sku: "lamp" }
      { __typename: "Product", sku: "desk" }
    ]
  ) {
    ... on Product {
      reviews {
        stars
      }
    }
  }
}
"#;

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    let mut server = Server::bind().await?;
    let products = server.mount(
        "/products",
        Endpoint::new(products::schema()?),
        PRODUCTS_SAMPLE,
    );
    let reviews = server.mount(
        "/reviews",
        Endpoint::new(reviews::schema()?),
        REVIEWS_SAMPLE,
    );
    println!("Serving {products} and {reviews} until Ctrl-C. To start a gateway:\n");
    println!("  npm ci --prefix gql-tests/interop");
    println!("  node gql-tests/interop/gateway.js {products} {reviews}");
    Ok(server.run().await?)
}
