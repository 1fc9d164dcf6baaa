//! The subgraph with the directives that came after Federation 2.3.

use gql_core::directives::{Cost, ListSize};
use gql_core::federation::{
    Authenticated, CacheTag, FromContext, Key, Keys, Override, Policy, RequiresScopes, SetContext,
};
use gql_core::{Enum, Error, Input, Object, Result, Scalar, Schema, SchemaBuilder, resolvers};

#[derive(Object)]
#[gql(directive = Key::new("id"), directive = SetContext::new("account"), directive = Cost::new(2))]
struct Account {
    id: i32,
    currency: &'static str,
    #[gql(directive = RequiresScopes::new(["read:billing", "read:bank"]).or(["admin"]))]
    iban: Option<Iban>,
    #[gql(directive = Policy::new(["owner"]))]
    plan: Option<Plan>,
}

#[resolvers]
impl Account {
    #[gql(directive = ListSize::sliced_by(["first"]).or_assumed(10).with_sized_fields(["items"]))]
    fn invoices(
        &self,
        first: Option<i32>,
        #[gql(directive = Cost::new(3))] filter: Option<Filter>,
    ) -> Invoices {
        let from = filter.map_or(1, |filter| filter.from);
        let ids = from..from + first.unwrap_or(2);
        Invoices {
            items: ids.map(|id| Invoice { id }).collect(),
        }
    }
}

#[derive(Input)]
struct Filter {
    #[gql(directive = Cost::new(1))]
    from: i32,
}

#[derive(Scalar)]
#[gql(directive = Authenticated, directive = Cost::new(4))]
struct Iban(String);

#[derive(Enum)]
#[gql(directive = Authenticated, directive = Cost::new(5))]
enum Plan {
    Free,
}

#[derive(Object)]
struct Invoices {
    items: Vec<Invoice>,
}

#[derive(Object)]
#[gql(directive = Key::new("id"))]
struct Invoice {
    id: i32,
}

#[resolvers]
impl Invoice {
    fn total(
        &self,
        #[gql(directive = FromContext::new("$account { currency }"))] currency: Option<String>,
    ) -> String {
        format!("{} {}", self.id * 10, currency.unwrap_or_default())
    }

    /// The second invoice has none, for a reason that no client may read.
    #[gql(directive = Cost::new(20))]
    async fn document(&self) -> Result<Option<&'static str>> {
        tokio::time::sleep(std::time::Duration::from_millis(5)).await;
        match self.id {
            2 => Err(Error::internal("the archive's password is swordfish")),
            _ => Ok(Some("pdf")),
        }
    }
}

fn account(id: i32) -> Account {
    Account {
        id,
        currency: "EUR",
        iban: Some(Iban("DE00".into())),
        plan: Some(Plan::Free),
    }
}

#[derive(Object)]
struct Query {
    /// Its definition must keep `label`, which the linked version has.
    #[gql(directive = Override::new("legacy"))]
    tax: i32,
}

#[resolvers]
impl Query {
    fn account(&self) -> Account {
        account(1)
    }

    fn accounts_by_id(&self, ids: Keys<i32>) -> Vec<Account> {
        ids.into_iter().map(account).collect()
    }

    async fn invoices_by_id(&self, ids: Keys<i32>) -> Vec<Invoice> {
        tokio::time::sleep(std::time::Duration::from_millis(7)).await;
        ids.into_iter().map(|id| Invoice { id }).collect()
    }
}

#[derive(Object)]
struct TaggedQuery {
    #[gql(directive = CacheTag::new("rates"), cache(max_age = 60))]
    rate: i32,
}

/// Every directive up to Federation 2.9.
pub fn builder() -> SchemaBuilder {
    Schema::builder(Query { tax: 19 }).subgraph()
}

/// The same with `@cacheTag`, which needs 2.12.
pub fn with_cache_tags() -> SchemaBuilder {
    builder().query(TaggedQuery { rate: 1 })
}
