//! The types of the schema, and their data.

use gql_core::{FieldError, ID, Interface, Object, State, Union, resolvers};

use crate::directives::Authz;

/// The record of this character is damaged.
const NAMELESS: &str = "1002";

#[derive(Debug, thiserror::Error, FieldError)]
pub enum GalaxyError {
    #[error("Name for character with ID {0} could not be fetched.")]
    #[gql(code = "UNAVAILABLE")]
    Nameless(String),
    #[error("item{0} was not found")]
    #[gql(code = "NOT_FOUND")]
    NoItem(i32),
    #[error("backend had an error")]
    #[gql(code = "BACKEND_FAILED", terminal)]
    Backend,
}

/// Someone in the films.
#[derive(Interface)]
#[gql(fields(id, name, friends))]
pub enum Character<'a> {
    Human(&'a Human),
    Droid(&'a Droid),
}

/// Anything that has a name.
#[derive(Union)]
pub enum SearchResult<'a> {
    Human(&'a Human),
    Droid(&'a Droid),
    Starship(&'a Starship),
}

/// What humans and droids share.
#[derive(Object)]
struct Profile {
    id: ID,
    #[gql(skip)]
    name: &'static str,
    #[gql(skip)]
    friends: &'static [&'static str],
}

#[resolvers]
impl Profile {
    fn name(&self) -> Result<Option<&str>, GalaxyError> {
        match self.id.as_str() {
            NAMELESS => Err(GalaxyError::Nameless(self.id.to_string())),
            _ => Ok(Some(self.name)),
        }
    }

    fn friends<'a>(&self, galaxy: &'a State<Galaxy>) -> Vec<Character<'a>> {
        self.friends
            .iter()
            .filter_map(|id| galaxy.character(id))
            .collect()
    }
}

/// A person.
#[derive(Object)]
pub struct Human {
    #[gql(flatten)]
    profile: Profile,
    /// In kilograms.
    #[gql(directive = Authz::scope("medical"))]
    mass: Option<f64>,
}

/// A machine with a mind.
#[derive(Object)]
pub struct Droid {
    #[gql(flatten)]
    profile: Profile,
    primary_function: &'static str,
}

/// A vessel of the fleet.
#[derive(Object)]
#[gql(directive = Authz::scope("fleet"))]
pub struct Starship {
    id: ID,
    name: &'static str,
    /// In metres.
    length: f64,
}

pub struct Galaxy {
    humans: Vec<Human>,
    droids: Vec<Droid>,
    starships: Vec<Starship>,
}

impl Galaxy {
    pub fn far_far_away() -> Self {
        let profile = |id: &str, name, friends| Profile {
            id: id.into(),
            name,
            friends,
        };
        let human = |profile, mass| Human {
            profile,
            mass: Some(mass),
        };
        let droid = |profile, primary_function| Droid {
            profile,
            primary_function,
        };
        let starship = |id: &str, name, length| Starship {
            id: id.into(),
            name,
            length,
        };
        Self {
            humans: vec![
                human(
                    profile("1000", "Luke Skywalker", &["1002", "1003", "2000", "2001"]),
                    77.0,
                ),
                human(profile("1001", "Darth Vader", &[]), 136.0),
                human(profile("1002", "Han Solo", &["1000", "1003", "2001"]), 80.0),
                human(
                    profile("1003", "Leia Organa", &["1000", "1002", "2000", "2001"]),
                    49.0,
                ),
            ],
            droids: vec![
                droid(
                    profile("2000", "C-3PO", &["1000", "1002", "1003", "2001"]),
                    "Protocol",
                ),
                droid(
                    profile("2001", "R2-D2", &["1000", "1002", "1003"]),
                    "Astromech",
                ),
            ],
            starships: vec![
                starship("3000", "Millennium Falcon", 34.37),
                starship("3001", "X-Wing", 12.5),
            ],
        }
    }

    pub fn human(&self, id: &str) -> Option<&Human> {
        self.humans
            .iter()
            .find(|human| human.profile.id.as_str() == id)
    }

    pub fn droid(&self, id: &str) -> Option<&Droid> {
        self.droids
            .iter()
            .find(|droid| droid.profile.id.as_str() == id)
    }

    pub fn starship(&self, id: &str) -> Option<&Starship> {
        self.starships
            .iter()
            .find(|starship| starship.id.as_str() == id)
    }

    pub fn character(&self, id: &str) -> Option<Character<'_>> {
        self.human(id)
            .map(Character::Human)
            .or_else(|| self.droid(id).map(Character::Droid))
    }

    /// Everything whose name holds `text`, in any case.
    pub fn search(&self, text: &str) -> Vec<SearchResult<'_>> {
        let humans = self
            .humans
            .iter()
            .map(|human| (human.profile.name, SearchResult::Human(human)));
        let droids = self
            .droids
            .iter()
            .map(|droid| (droid.profile.name, SearchResult::Droid(droid)));
        let starships = self
            .starships
            .iter()
            .map(|starship| (starship.name, SearchResult::Starship(starship)));
        let text = text.to_lowercase();
        let all = humans.chain(droids).chain(starships);
        all.filter(|(name, _)| name.to_lowercase().contains(&text))
            .map(|(_, result)| result)
            .collect()
    }
}
