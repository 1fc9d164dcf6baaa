//! Compiles and runs every Rust sample of the README and `docs/`.
//!
//! Those of `docs/databases.md` need sqlx, so the `tracker` example compiles them.
//! The `library` example compiles those of `docs/tutorial.md` and `docs/testing.md`.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[doc = include_str!(concat!("../../", $path))]
        #[cfg(doctest)]
        struct $name;
    )*};
}

pages! {
    Readme: "README.md",
    Concurrency: "docs/concurrency.md",
    Clients: "docs/clients.md",
    DataLoading: "docs/data-loading.md",
    Directives: "docs/directives.md",
    Dynamic: "docs/dynamic.md",
    Errors: "docs/errors.md",
    Federation: "docs/federation.md",
    Limits: "docs/limits.md",
    Migrating: "docs/migrating.md",
    Performance: "docs/performance.md",
    Relay: "docs/relay.md",
    Serving: "docs/serving.md",
    Subscriptions: "docs/subscriptions.md",
    Types: "docs/types.md",
}

#[cfg(all(feature = "actix", feature = "poem"))]
pages! {
    Frameworks: "docs/frameworks.md",
}

#[cfg(feature = "opentelemetry")]
pages! {
    Production: "docs/production.md",
}
