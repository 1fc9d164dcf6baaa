//! Where operations start.

use futures_util::{Stream, stream};
use gql_core::{ID, Object, State, resolvers, subscriptions};

use crate::galaxy::{Character, Droid, Galaxy, GalaxyError, Human, SearchResult, Starship};

#[derive(Object)]
pub struct Query;

#[resolvers]
impl Query {
    /// R2-D2. The name of one of his friends cannot be fetched.
    fn hero<'a>(&self, galaxy: &'a State<Galaxy>) -> Option<Character<'a>> {
        galaxy.character("2001")
    }

    fn human<'a>(&self, id: ID, galaxy: &'a State<Galaxy>) -> Option<&'a Human> {
        galaxy.human(&id)
    }

    fn droid<'a>(&self, id: ID, galaxy: &'a State<Galaxy>) -> Option<&'a Droid> {
        galaxy.droid(&id)
    }

    fn starship<'a>(&self, id: ID, galaxy: &'a State<Galaxy>) -> Option<&'a Starship> {
        galaxy.starship(&id)
    }

    /// Five items, of which two fail.
    fn my_items(&self) -> Vec<Result<String, GalaxyError>> {
        let find = |number| match number {
            3 | 5 => Err(GalaxyError::NoItem(number)),
            _ => Ok(format!("item{number}")),
        };
        (1..=5).map(find).collect()
    }
}

pub struct Subscription;

#[subscriptions]
impl Subscription {
    /// Everything whose name holds `text`, and then an error that ends the stream.
    fn search<'a>(
        &self,
        text: String,
        galaxy: &'a State<Galaxy>,
    ) -> impl Stream<Item = Result<SearchResult<'a>, GalaxyError>> {
        let matches = galaxy.search(&text).into_iter().map(Ok);
        stream::iter(matches.chain([Err(GalaxyError::Backend)]))
    }
}
