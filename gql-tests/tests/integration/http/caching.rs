//! Who may cache a response, and under which request headers.

use std::time::Duration;

use gql_core::{CachePolicy, RequestData, RequestHook};
use gql_http::{Caller, Endpoint, GraphQLResponse};
use gql_tests::transport;
use http::HeaderName;

use super::harness::*;

const PUBLIC: &str = "max-age=60, public";
const PRIVATE: &str = "max-age=60, private";

fn plain() -> Endpoint {
    Endpoint::new(transport::builder().0.build().unwrap())
}

/// An endpoint whose callback only looks at the caller.
fn looking(look: fn(&Caller)) -> Endpoint {
    plain().with_request_data(move |caller| async move {
        look(&caller);
        Ok(RequestData::new())
    })
}

async fn news(endpoint: &Endpoint, header: &'static str) -> Reply {
    get("query={news}").header(header, "x").to(endpoint).await
}

#[tokio::test]
async fn credentials_make_a_response_private() {
    let named = plain().with_credential_header(HeaderName::from_static("x-token"));
    let reads_one = looking(|caller| _ = caller.header("X-Token"));
    let reads_language = looking(|caller| _ = caller.header("accept-language"));
    let reads_all = looking(|caller| _ = caller.headers());
    let reads_extensions = looking(|caller| _ = caller.extensions());
    for (endpoint, header, expected) in [
        (&plain(), "authorization", PRIVATE),
        (&plain(), "cookie", PRIVATE),
        (&plain(), "x-api-key", PRIVATE),
        (&plain(), "x-token", PUBLIC),
        (&named, "x-token", PRIVATE),
        (&reads_one, "x-token", PRIVATE),
        (&reads_one, "authorization", PRIVATE),
        (&reads_one, "traceparent", PUBLIC),
        (&reads_language, "accept-language", PUBLIC),
        (&reads_all, "x-token", PRIVATE),
        (&reads_all, "user-agent", PUBLIC),
        (&reads_extensions, "user-agent", PRIVATE),
    ] {
        let reply = news(endpoint, header).await;
        assert_eq!(reply.header("cache-control"), expected, "{header}");
    }
    let batch = post(r#"[{"query": "{news}"}]"#).header("cookie", "a=1");
    assert_eq!(batch.to(&plain()).await.header("cache-control"), PRIVATE);
}

#[tokio::test]
async fn credentials_make_a_response_without_hints_private_too() {
    for endpoint in [plain(), plain().with_public_caching_for_credentials()] {
        for text in ["query={user}", "query={inbox user}"] {
            let reply = get(text).header("authorization", "x").to(&endpoint).await;
            assert_eq!(reply.header("cache-control"), "no-cache, private", "{text}");
        }
    }
}

#[tokio::test]
async fn a_server_can_share_responses_among_its_users() {
    let endpoint = endpoint().with_public_caching_for_credentials();
    let shared = news(&endpoint, "user").await;
    assert_eq!(
        (shared.header("cache-control"), shared.header("vary")),
        (PUBLIC, "accept")
    );
    let own = get("query={inbox}")
        .header("user", "ada")
        .to(&endpoint)
        .await;
    assert_eq!(own.header("cache-control"), "max-age=5, private");
    assert!(own.header("vary").ends_with(", user"));
}

#[tokio::test]
async fn every_response_says_what_it_varies_with() {
    for text in ["{news}", "{user}", "{nothing}"] {
        let reply = get(&format!("query={text}")).to(&endpoint()).await;
        let lines: Vec<_> = reply.headers.get_all("vary").iter().collect();
        assert_eq!(lines, ["accept, authorization, cookie, x-api-key, user"]);
    }
    for call in [
        query("{news}").accept(SSE),
        post("{"),
        post("").accept("image/png"),
    ] {
        assert!(
            call.to(&endpoint())
                .await
                .header("vary")
                .starts_with("accept")
        );
    }
}

#[tokio::test]
async fn a_response_without_its_request_is_private() {
    let mut response = GraphQLResponse::from(plain().schema().execute("{news}").await);
    assert_eq!(response.headers_mut()["cache-control"], PRIVATE);
}

#[tokio::test]
async fn a_hook_keeps_a_response_out_of_shared_caches_with_or_without_a_hint() {
    struct Timing(CachePolicy);

    impl RequestHook for Timing {
        async fn after(&self, _: &gql_core::Request, response: &mut gql_core::Response) {
            response.limit_caching(self.0);
        }
    }

    for (policy, with_hint) in [
        (CachePolicy::private(Duration::MAX), PRIVATE),
        (CachePolicy::public(Duration::ZERO), "no-store"),
    ] {
        let builder = transport::builder().0.request_hook(Timing(policy));
        let endpoint = Endpoint::new(builder.build().unwrap());
        for (text, expected) in [("query={news}", with_hint), ("query={user}", "no-store")] {
            let reply = get(text).to(&endpoint).await;
            assert_eq!(reply.header("cache-control"), expected, "{text}");
        }
    }
}
