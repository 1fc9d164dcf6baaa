//! The subgraph that owns the products.

use gql_core::federation::{Key, Keys};
use gql_core::{BuildError, Object, Schema, resolvers};

#[derive(Object)]
#[gql(directive = Key::new("sku"))]
struct Product {
    sku: &'static str,
    name: &'static str,
    grams: i32,
}

static PRODUCTS: [Product; 3] = [
    Product {
        sku: "lamp",
        name: "Reading lamp",
        grams: 900,
    },
    Product {
        sku: "desk",
        name: "Oak desk",
        grams: 31_000,
    },
    Product {
        sku: "pen",
        name: "Fountain pen",
        grams: 25,
    },
];

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    fn products(&self) -> &'static [Product] {
        &PRODUCTS
    }

    // Taking `Keys` makes it an entity resolver. It gets all the keys of a request in one call.
    fn products_by_sku(&self, skus: Keys<String>) -> Vec<Option<&'static Product>> {
        let find = |sku: &String| PRODUCTS.iter().find(|product| product.sku == sku);
        skus.iter().map(find).collect()
    }
}

pub fn schema() -> Result<Schema, BuildError> {
    Schema::builder(Query)
        .subgraph()
        .incremental_delivery(true)
        .build()
}
