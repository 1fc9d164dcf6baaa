//! The subgraph that adds reviews to the products.

use gql_core::federation::{Key, Keys};
use gql_core::{BuildError, FieldError, Object, Schema, resolvers};

#[derive(Object)]
#[gql(directive = Key::new("sku"))]
struct Product {
    sku: String,
}

#[resolvers]
impl Product {
    // Nullable, so that the gateway keeps a product whose reviews fail.
    fn reviews(&self) -> Option<Vec<&'static Review>> {
        Some(
            REVIEWS
                .iter()
                .filter(|review| review.sku == self.sku)
                .collect(),
        )
    }
}

#[derive(Object)]
struct Review {
    #[gql(skip)]
    sku: &'static str,
    stars: i32,
}

#[resolvers]
impl Review {
    fn product(&self) -> Product {
        Product {
            sku: self.sku.to_owned(),
        }
    }
}

static REVIEWS: [Review; 3] = [
    Review {
        sku: "lamp",
        stars: 5,
    },
    Review {
        sku: "pen",
        stars: 4,
    },
    Review {
        sku: "pen",
        stars: 2,
    },
];

#[derive(Debug, thiserror::Error, FieldError)]
#[error("The reviews of {sku} are being moderated.")]
#[gql(code = "UNAVAILABLE")]
struct Unavailable {
    #[gql(extension)]
    sku: String,
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    fn latest_reviews(&self) -> &'static [Review] {
        &REVIEWS
    }

    async fn products_by_sku(&self, skus: Keys<String>) -> Vec<Result<Product, Unavailable>> {
        let find = |sku: String| match sku.as_str() {
            "desk" => Err(Unavailable { sku }),
            _ => Ok(Product { sku }),
        };
        skus.into_iter().map(find).collect()
    }
}

pub fn schema() -> Result<Schema, BuildError> {
    Schema::builder(Query)
        .subgraph()
        .incremental_delivery(true)
        .build()
}
