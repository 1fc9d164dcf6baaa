//! Requests as people really send them.

use serde_json::json;

use super::harness::*;

const CAFE: &str = "{\r\n\"query\": \"{\\r\\n echo(text: \\\"café\\\") }\"\r\n}\r\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|character| character as u8).collect()
}

#[tokio::test]
async fn every_marked_encoding_gives_the_same_text() {
    let marked = format!("\u{feff}{CAFE}");
    for (content_type, body) in [
        ("application/json", CAFE.into()),
        ("application/json", marked.clone().into_bytes()),
        ("Application/JSON ; Charset=\"UTF-8\";", CAFE.into()),
        ("application/json;charset=utf8", CAFE.into()),
        ("application/json; charset=us-ascii", CAFE.into()),
        ("application/graphql+json", CAFE.into()),
        ("application/json; charset=ISO-8859-1", latin1(CAFE)),
        ("application/json; charset=Latin-1", latin1(CAFE)),
        (
            "application/json; charset=utf-16",
            utf16(&marked, u16::to_be_bytes),
        ),
        (
            "application/json; charset=utf-16",
            utf16(CAFE, u16::to_be_bytes),
        ),
        (
            "application/json; charset=UTF-16LE",
            utf16(CAFE, u16::to_le_bytes),
        ),
        (
            "application/json; charset=utf-8",
            utf16(&marked, u16::to_le_bytes),
        ),
        (
            "application/graphql",
            "\u{feff}{ echo(text: \"café\") }".into(),
        ),
        (
            "application/graphql; charset=latin1",
            latin1("{ echo(text: \"café\") }"),
        ),
    ] {
        let reply = post(body)
            .header("content-type", content_type)
            .to(&endpoint())
            .await;
        assert_eq!(
            reply.json(),
            json!({"data": {"echo": "café"}}),
            "{content_type}"
        );
    }
}

#[tokio::test]
async fn an_unclear_body_is_refused_with_its_cause() {
    let utf32: Vec<u8> = CAFE
        .chars()
        .flat_map(|character| (character as u32).to_le_bytes())
        .collect();
    for (content_type, body, status, cause) in [
        (
            "application/json",
            latin1(CAFE),
            400,
            "not valid UTF-8 at byte 35",
        ),
        (
            "application/json; charset=utf-16",
            CAFE.into(),
            400,
            "not UTF-16",
        ),
        (
            "application/json",
            utf16(CAFE, u16::to_le_bytes)[..9].into(),
            400,
            "not valid UTF-16LE",
        ),
        (
            "application/json; charset=utf-8; charset=latin1",
            CAFE.into(),
            400,
            "two charsets",
        ),
        ("application/json", b" \r\n".into(), 400, "empty"),
        ("application/json", b"{ echo }".into(), 400, "JSON"),
        ("application/json", utf32, 415, "UTF-32"),
        (
            "application/json; charset=klingon",
            CAFE.into(),
            415,
            "`klingon`",
        ),
        ("text/plain", CAFE.into(), 415, "`text/plain`"),
        (
            "application/x-www-form-urlencoded",
            CAFE.into(),
            415,
            "Send `application/json`",
        ),
    ] {
        let code = if status == 400 {
            "BAD_REQUEST"
        } else {
            "UNSUPPORTED_MEDIA_TYPE"
        };
        post(body)
            .header("content-type", content_type)
            .to(&endpoint())
            .await
            .assert_refused(status, code, cause);
    }
    let compressed = post(CAFE)
        .header("content-encoding", "gzip")
        .to(&endpoint())
        .await;
    compressed.assert_refused(415, "UNSUPPORTED_MEDIA_TYPE", "`gzip`");
    let mut typeless = post(CAFE);
    typeless.0.headers_mut().clear();
    typeless
        .to(&endpoint())
        .await
        .assert_refused(415, "UNSUPPORTED_MEDIA_TYPE", "no Content-Type");
}

#[tokio::test]
async fn optional_parameters_may_be_null_empty_or_json_text() {
    let text = "query($t: String) { echo(text: $t) }";
    for (variables, echo) in [
        (json!(null), json!(null)),
        (json!(""), json!(null)),
        (json!(r#"{"t":"a"}"#), json!("a")),
    ] {
        let request = json!({"query": text, "variables": variables, "operationName": "", "documentId": null, "x": 1});
        assert_eq!(
            send(request).to(&endpoint()).await.data(),
            json!({"echo": echo})
        );
    }
}

#[tokio::test]
async fn get_reads_the_url() {
    let url = r#"query=query+A($t:String){echo(text:$t)} query B{user}&operationName=A&variables={"t":"%C3%A9%2B"}&extensions=&x=%FF"#;
    assert_eq!(get(url).to(&endpoint()).await.data(), json!({"echo": "é+"}));
    get("query={user}&query={echo}")
        .to(&endpoint())
        .await
        .assert_refused(400, "BAD_REQUEST", "more than once");
    get("query={echo(text:\"%E9\")}")
        .to(&endpoint())
        .await
        .assert_refused(400, "BAD_REQUEST", "UTF-8");
    get("")
        .to(&endpoint())
        .await
        .assert_refused(400, "BAD_REQUEST", "query");
}

#[tokio::test]
async fn a_graphql_body_takes_its_other_parameters_from_the_url() {
    let call = |url: &str| {
        let mut call = post("query($t: String) { echo(text: $t) }")
            .header("content-type", "application/graphql");
        *call.0.uri_mut() = get(url).0.uri().clone();
        call
    };
    assert_eq!(
        call(r#"variables={"t":"a"}"#).to(&endpoint()).await.data(),
        json!({"echo": "a"})
    );
    call("query={user}").to(&endpoint()).await.assert_refused(
        400,
        "BAD_REQUEST",
        "another in its URL",
    );
}

#[tokio::test]
async fn get_never_mutates() {
    let endpoint = endpoint();
    for accept in ["*/*", NEW_JSON, SSE, APOLLO, "multipart/mixed"] {
        let reply = get("query=mutation{count}")
            .accept(accept)
            .to(&endpoint)
            .await;
        reply.assert_refused(405, "MUTATION_NOT_ALLOWED", "");
        assert_eq!(reply.header("allow"), "POST");
    }
    assert_eq!(
        query("mutation { count }").to(&endpoint).await.data(),
        json!({"count": 1})
    );
}

#[tokio::test]
async fn other_methods_are_refused() {
    let mut call = query("{ user }");
    *call.0.method_mut() = http::Method::PUT;
    let reply = call.to(&endpoint()).await;
    reply.assert_refused(405, "METHOD_NOT_ALLOWED", "GET or POST");
    assert_eq!(reply.header("allow"), "GET, HEAD, POST");
}

#[tokio::test]
async fn on_error_works_on_every_transport() {
    let endpoint = endpoint();
    let request = json!({"query": "{item(id:1){id broken}}", "onError": "NULL"});
    let in_place = json!({"item": {"id": 1, "broken": null}});
    assert_eq!(
        send(request.clone()).to(&endpoint).await.json()["data"],
        in_place
    );
    assert_eq!(
        get("query={item(id:1){id broken}}&onError=NULL")
            .to(&endpoint)
            .await
            .json()["data"],
        in_place
    );
    assert_eq!(
        send(request.clone())
            .accept(SSE)
            .to(&endpoint)
            .await
            .payloads()[0]["data"],
        in_place
    );
    for protocol in [MODERN, LEGACY] {
        let mut socket = Socket::ready(&endpoint, protocol).await;
        socket.start_with("1", request.clone()).await;
        assert_eq!(socket.next().await["payload"]["data"], in_place);
    }
    get("query={user}&onError=IGNORE")
        .to(&endpoint)
        .await
        .assert_refused(400, "BAD_REQUEST", "onError");
}

#[tokio::test(start_paused = true)]
async fn head_is_get_without_the_body() {
    let (endpoint, probe) = probed();
    let head = async |mut call: Call| {
        *call.0.method_mut() = http::Method::HEAD;
        call.to(&endpoint).await
    };
    for parameters in ["query={news}", "query=mutation{count}", ""] {
        let (whole, mut bare) = (
            get(parameters).to(&endpoint).await,
            head(get(parameters)).await,
        );
        let length = bare.headers.remove("content-length").unwrap();
        assert_eq!(length, whole.text.len().to_string());
        assert_eq!(
            (bare.status, bare.headers, &*bare.text),
            (whole.status, whole.headers, "")
        );
    }
    let stream = head(get("query=subscription{idle}").accept(SSE)).await;
    settle().await;
    assert_eq!(
        (stream.status, &*stream.text, probe.running()),
        (200, "", 0)
    );
}
