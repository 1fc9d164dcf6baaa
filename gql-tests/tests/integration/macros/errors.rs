use std::num::ParseIntError;

use gql_core::{Error, FieldError};
use serde_json::{Value, json};

#[derive(Debug, thiserror::Error, FieldError)]
#[error("wait {retry_after} s")]
#[gql(code = "BUSY", terminal)]
struct Busy {
    #[gql(extension)]
    retry_after: u32,
}

#[derive(Debug, thiserror::Error, FieldError)]
#[gql(code = "SHOP")]
enum Shop {
    #[error("closed")]
    Closed,
    #[error("no item {0}")]
    #[gql(code = "NOT_FOUND")]
    Missing(#[gql(extension = "id")] i32),
    #[error(transparent)]
    Typed(#[from] Busy),
    #[error("the till said: {0}")]
    Boxed(#[from] Box<Busy>),
    #[error(transparent)]
    Dynamic(#[from] Error),
    #[error("bad count: {0}")]
    Foreign(#[from] ParseIntError),
    #[error(transparent)]
    #[gql(code = "DISK", terminal)]
    Disk(#[from] std::io::Error),
    #[error("that is not text")]
    #[gql(code = "ENCODING")]
    Explained(#[from] std::fmt::Error),
    #[error("bad price: {0}")]
    Marked(#[source] ParseIntError),
    #[error("bad {what}: {source}")]
    Named { what: String, source: ParseIntError },
    #[error("the queue said: {source}")]
    Queued { source: Busy },
}

/// The message unless it is masked, the extensions, and whether it is terminal.
fn seen(error: impl FieldError) -> Value {
    let error = Error::from(error);
    json!([
        (!error.is_internal()).then(|| error.message()),
        error.extensions(),
        error.is_terminal()
    ])
}

#[test]
fn a_variant_has_its_own_options_or_the_enums() {
    assert_eq!(
        seen(Shop::Closed),
        json!(["closed", {"code": "SHOP"}, false])
    );
    assert_eq!(
        seen(Shop::Missing(3)),
        json!(["no item 3", {"code": "NOT_FOUND", "id": 3}, false])
    );
    assert_eq!(
        seen(Shop::from(std::fmt::Error)),
        json!(["that is not text", {"code": "ENCODING"}, false])
    );
}

#[test]
fn a_wrapped_error_keeps_its_code_extensions_and_terminality() {
    let extensions = json!({"code": "BUSY", "retryAfter": 2});
    assert_eq!(
        seen(Shop::from(Busy { retry_after: 2 })),
        json!(["wait 2 s", extensions, true])
    );
    assert_eq!(
        seen(Shop::from(Box::new(Busy { retry_after: 2 }))),
        json!(["the till said: wait 2 s", extensions, true])
    );
    assert_eq!(
        seen(Shop::Queued {
            source: Busy { retry_after: 2 }
        }),
        json!(["the queue said: wait 2 s", extensions, true])
    );
    assert_eq!(
        seen(Shop::from(Error::new("plain"))),
        json!(["plain", {"code": "SHOP"}, false])
    );
}

#[test]
fn the_text_of_a_foreign_or_internal_error_stays_hidden() {
    let masked = json!([null, {"code": "INTERNAL_SERVER_ERROR"}, false]);
    assert_eq!(seen(Shop::from("x".parse::<i32>().unwrap_err())), masked);
    let source = "x".parse::<i32>().unwrap_err();
    assert_eq!(seen(Shop::Marked(source.clone())), masked);
    assert_eq!(
        seen(Shop::Named {
            what: "size".into(),
            source
        }),
        masked
    );
    assert_eq!(seen(Shop::from(Error::internal("secret"))), masked);
    assert_eq!(
        seen(Shop::from(std::io::Error::other("secret"))),
        json!([null, {"code": "DISK"}, true])
    );
}

#[test]
fn the_enums_error_attribute_counts_for_its_variants() {
    #[derive(Debug, thiserror::Error, FieldError)]
    #[error(transparent)]
    enum Transparent {
        Disk(std::io::Error),
        #[error("closed")]
        Closed,
    }
    #[derive(Debug, thiserror::Error, FieldError)]
    #[error("disk: {source}")]
    enum Quoting {
        Disk { source: std::io::Error },
    }
    let secret = || std::io::Error::other("secret");
    assert_eq!(seen(Transparent::Disk(secret()))[0], Value::Null);
    assert_eq!(seen(Quoting::Disk { source: secret() })[0], Value::Null);
    assert_eq!(seen(Transparent::Closed)[0], "closed");
}
