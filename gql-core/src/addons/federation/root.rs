//! The part of the query type that a gateway talks to.

use std::sync::{Arc, OnceLock};

use super::entities::Entities;
use super::router::Router;
use super::service;
use crate::base::error::{Error, Result};
use crate::base::value::Value;
use crate::macros::{Object, Scalar, resolvers};
use crate::model::Model;
use crate::resolver::Context;

#[derive(Object)]
pub(super) struct Root {
    /// Set when the schema is built.
    #[gql(skip)]
    pub router: Arc<OnceLock<Router>>,
}

#[resolvers]
impl Root {
    /// Describes this subgraph to a gateway.
    #[gql(name = "_service")]
    fn service(&self) -> Service {
        Service
    }

    /// Looks entities up by their keys, and gives them in the same order.
    #[gql(name = "_entities")]
    fn entities<'a>(
        &'a self,
        #[gql(name = "representations")] _read_in_place: Vec<Representation>,
        context: &'a Context<'a>,
    ) -> Entities<'a> {
        let router = self
            .router
            .get()
            .expect("building a subgraph sets its router");
        let representations = context.argument("representations").and_then(Value::as_list);
        Entities::new(router, representations.unwrap_or_default(), context)
    }
}

/// What a gateway needs to know of a subgraph.
#[derive(Object)]
#[gql(name = "_Service")]
struct Service;

#[resolvers]
impl Service {
    /// The schema, with the directives that are applied in it.
    fn sdl(&self, model: &Model) -> String {
        service::sdl(model)
    }
}

/// An object with an entity's `__typename` and the fields of one of its keys.
#[derive(Scalar)]
#[gql(name = "_Any", parse_with = Self::accept, serialize_with = |_| Value::Null)]
struct Representation;

impl Representation {
    /// Accepts any value, because refusing one representation here would fail all the entities of the request.
    fn accept(_: &Value) -> Result<Self, Error> {
        Ok(Self)
    }
}
