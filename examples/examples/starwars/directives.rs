//! A directive that the schema applies, and one that clients use.

use gql_core::{Data, Directive, Error, Outcome, Value, hooks};

/// What the caller is allowed to see.
pub struct Scopes(pub Vec<String>);

/// Only a caller with all these scopes may read this.
#[derive(Directive)]
#[gql(on(object, field_definition))]
pub struct Authz {
    scopes: Vec<String>,
}

impl Authz {
    pub fn scope(scope: &str) -> Self {
        Self {
            scopes: vec![scope.to_owned()],
        }
    }
}

#[hooks]
impl Authz {
    fn before(&self, granted: Option<&Data<Scopes>>) -> Result<(), Error> {
        let is_granted = |scope: &String| granted.is_some_and(|granted| granted.0.contains(scope));
        match self.scopes.iter().find(|scope| !is_granted(scope)) {
            Some(scope) => {
                Err(Error::new(format!("This needs the scope `{scope}`.")).with_code("FORBIDDEN"))
            }
            None => Ok(()),
        }
    }
}

/// Gives the field's text in capitals.
#[derive(Directive)]
#[gql(on(field))]
pub struct Upper;

#[hooks]
impl Upper {
    fn after(&self, outcome: &mut Outcome<'_>) {
        if let Some(Value::String(text)) = outcome.value() {
            outcome.replace(text.to_uppercase());
        }
    }
}
