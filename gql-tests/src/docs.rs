//! Compiles and runs every Rust sample of the README and `docs/`.

#[doc = include_str!("../../README.md")]
#[cfg(doctest)]
struct Readme;

#[doc = include_str!("../../docs/errors.md")]
#[cfg(doctest)]
struct Errors;

#[doc = include_str!("../../docs/serving.md")]
#[cfg(doctest)]
struct Serving;

#[doc = include_str!("../../docs/subscriptions.md")]
#[cfg(doctest)]
struct Subscriptions;

#[doc = include_str!("../../docs/types.md")]
#[cfg(doctest)]
struct Types;
#[doc = include_str!("../../docs/directives.md")]
#[cfg(doctest)]
struct Directives;

#[doc = include_str!("../../docs/data-loading.md")]
#[cfg(doctest)]
struct DataLoading;
