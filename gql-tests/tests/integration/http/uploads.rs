use axum::body::Body;
use futures_util::stream;
use gql_core::{Request, Value};
use gql_http::Upload;
use serde_json::json;

use super::harness::*;

const TWO_FILES: &[u8] =
    br#"{"query": "mutation($f: [Upload!]!) { upload(files: $f) { name contentType hex } }", "variables": {"f": [null, null]}}"#;
const MAP: &[u8] = br#"{"a": ["variables.f.0"], "b": ["variables.f.1"]}"#;
const SHARED: &[u8] = br#"{"a": ["variables.f.0", "variables.f.1"]}"#;

#[tokio::test]
async fn files_arrive_byte_for_byte_however_the_body_is_cut() {
    let content: Vec<u8> = (0..=255).chain(*b"\r\n--=_cu\r\n").collect();
    let body = form_body(&[
        ("operations", TWO_FILES),
        ("map", MAP),
        ("b", b""),
        ("a", &content),
    ]);
    for size in [1, 7, body.len() - 1, body.len()] {
        let chunks: Vec<std::io::Result<_>> =
            body.chunks(size).map(|chunk| Ok(chunk.to_vec())).collect();
        let reply = form_with(Body::from_stream(stream::iter(chunks)))
            .to(&endpoint())
            .await;
        let a = json!({"name": "a.bin", "contentType": "image/png", "hex": hex::encode(&content)});
        assert_eq!(
            reply.data()["upload"],
            json!([a, {"name": "b.bin", "contentType": "image/png", "hex": ""}])
        );
    }
}

#[tokio::test]
async fn one_file_can_fill_several_paths_of_a_batch() {
    let hold = r#"{"query": "mutation($f: Upload!) { hold(file: $f) { id } }", "variables": "{\"f\": null}"}"#;
    let map = br#"{"a": ["0.variables.f", "1.variables.f"]}"#;
    let large = vec![7; 1 << 20];
    let reply = form(&[
        ("operations", format!("[{hold},{hold}]").as_bytes()),
        ("map", map),
        ("a", &large),
    ])
    .to(&endpoint())
    .await;
    assert_eq!(
        reply.json(),
        json!(vec![json!({"data": {"hold": {"id": 1 << 20}}}); 2])
    );
}

#[tokio::test]
async fn a_form_needs_a_preflight_header() {
    let bare = || {
        let mut call = form(&[("operations", TWO_FILES), ("map", SHARED), ("a", b"1")]);
        call.0.headers_mut().remove("graphql-require-preflight");
        call
    };
    for call in [bare(), bare().header("apollo-require-preflight", "")] {
        call.to(&endpoint()).await.assert_refused(
            400,
            "PREFLIGHT_REQUIRED",
            "GraphQL-Require-Preflight",
        );
    }
    for name in ["apollo-require-preflight", "x-apollo-operation-name"] {
        assert_eq!(
            bare().header(name, "x").to(&endpoint()).await.data()["upload"][1]["hex"],
            "31"
        );
    }
}

#[tokio::test]
async fn a_broken_form_is_explained_and_leaves_no_file() {
    let directory = tempfile::tempdir().unwrap();
    let endpoint = endpoint().with_upload_directory(directory.path());
    let operations = ("operations", TWO_FILES);
    let whole = form_body(&[operations, ("map", SHARED), ("a", b"content")]);
    for (call, cause) in [
        (
            form(&[("map", MAP), operations]),
            "`operations` is missing or out of order",
        ),
        (form(&[operations, ("a", b"1")]), "`map` is missing"),
        (form(&[operations, ("map", b"[]")]), "list of paths"),
        (
            form(&[operations, ("map", br#"{"a": ["variables.f.2"]}"#)]),
            "`variables.f.2`",
        ),
        (
            form(&[operations, ("map", br#"{"a": ["query"]}"#)]),
            "`query`",
        ),
        (
            form(&[
                operations,
                (
                    "map",
                    br#"{"a": ["variables.f.0"], "b": ["variables.f.0"]}"#,
                ),
            ]),
            "null",
        ),
        (
            form(&[operations, ("map", MAP), ("a", b"1")]),
            "`b`, which was not sent",
        ),
        (
            form(&[operations, ("map", MAP), ("a", b"1"), ("a", b"1")]),
            "twice",
        ),
        (
            form(&[operations, ("map", MAP), ("a", b"1"), ("c", b"1")]),
            "`c` is not listed",
        ),
        (form_with(whole[..whole.len() - 15].to_vec()), "cut short"),
        (
            form_with(vec![b'x'; 1 << 20]),
            "boundary or the end of a part's headers is missing",
        ),
        (
            form_with(whole).header("content-type", "multipart/form-data"),
            "no boundary",
        ),
    ] {
        call.to(&endpoint)
            .await
            .assert_refused(400, "BAD_REQUEST", cause);
        assert_eq!(directory.path().read_dir().unwrap().count(), 0);
    }
}

#[tokio::test]
async fn only_a_real_file_is_an_upload() {
    for file in [json!("/etc/hostname"), json!({"$upload": 0})] {
        let request = json!({"query": "mutation($f: Upload!) { hold(file: $f) { id } }", "variables": {"f": file}});
        assert_error(
            &send(request).to(&endpoint()).await.json()["errors"][0],
            "BAD_USER_INPUT",
            "multipart request",
        );
    }
}

#[tokio::test]
async fn the_limits_count_each_use_of_a_file() {
    let call = |map, files: &[(&str, &[u8])]| {
        form(&[&[("operations", TWO_FILES), ("map", map)], files].concat())
    };
    let two: &[(&str, &[u8])] = &[("a", b"123"), ("b", b"456")];
    for (map, files) in [(MAP, two), (SHARED, &two[..1])] {
        let exact = limited(|limits| limits.with_upload_files(2).with_upload_bytes(6));
        assert_eq!(
            call(map, files).to(&exact).await.data()["upload"][0]["hex"],
            "313233"
        );
        let fewer = call(map, files)
            .to(&limited(|limits| limits.with_upload_files(1)))
            .await;
        fewer.assert_refused(413, "LIMIT_EXCEEDED", "with_upload_files");
        let smaller = call(map, files)
            .to(&limited(|limits| limits.with_upload_bytes(5)))
            .await;
        smaller.assert_refused(413, "LIMIT_EXCEEDED", "with_upload_bytes");
    }
    let declared = call(MAP, two)
        .header("content-length", &(109 << 20).to_string())
        .to(&endpoint())
        .await;
    declared.assert_refused(413, "LIMIT_EXCEEDED", "104857600 bytes");
    let json = call(MAP, two)
        .to(&limited(|limits| limits.with_body_bytes(TWO_FILES.len())))
        .await;
    json.assert_refused(413, "LIMIT_EXCEEDED", "with_body_bytes");
}

#[tokio::test]
async fn a_server_chooses_what_proves_a_preflight() {
    let named = endpoint().with_preflight_header(http::header::AUTHORIZATION);
    for (endpoint, authorization, status) in [
        (&endpoint(), "Bearer token", 400),
        (&named, "Bearer token", 200),
        (&named, "", 400),
        // A browser repeats these by itself, for a form on any site.
        (&named, "basic YTpi", 400),
        (&named, "Negotiate YTpi", 400),
        (&endpoint().without_preflight_check(), "", 200),
    ] {
        let call = upload(b"abc").without("graphql-require-preflight");
        let reply = call
            .header("authorization", authorization)
            .to(endpoint)
            .await;
        assert_eq!(reply.status, status, "{authorization}");
    }
    assert_eq!(upload(b"abc").to(&named).await.status, 200);
}

#[test]
#[should_panic(expected = "a form on any site can send the header `cookie`")]
fn a_header_that_forms_send_cannot_be_named() {
    _ = endpoint().with_preflight_header(http::header::COOKIE);
}

#[tokio::test]
async fn a_test_can_make_uploads() {
    let named = Upload::from_bytes([0, 255]).unwrap();
    let named = named.with_file_name("a.png").with_content_type("image/png");
    let path = named.path().to_owned();
    let mut request =
        Request::new("mutation($f: [Upload!]!) { upload(files: $f) { name contentType hex } }");
    let files = [named, Upload::from_bytes("").unwrap()].map(|file| file.attach_to(&mut request));
    let request = request.with_variable("f", Value::List(files.into()));
    assert_eq!(
        crate::support::data(endpoint().schema(), request).await["upload"],
        json!([
            {"name": "a.png", "contentType": "image/png", "hex": "00ff"},
            {"name": null, "contentType": null, "hex": ""},
        ])
    );
    assert!(!path.exists());
}
