use gql_http::GraphiQL;
use serde_json::{Value, json};

use super::harness::*;

const BROWSER: &str = "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8";

#[tokio::test]
async fn only_a_browser_without_an_operation_gets_the_page() {
    let with_page = endpoint().with_graphiql(GraphiQL::new());
    let page = get("").accept(BROWSER).to(&with_page).await;
    assert_eq!(
        (page.status, page.header("content-type")),
        (200, "text/html; charset=utf-8")
    );
    assert_eq!(page.text.matches("integrity=\"sha384-").count(), 4);

    assert_eq!(
        get("query={user}")
            .accept(BROWSER)
            .to(&with_page)
            .await
            .data(),
        json!({"user": null})
    );
    assert_eq!(get("").to(&with_page).await.status, 400);
    assert_eq!(get("").accept(BROWSER).to(&endpoint()).await.status, 400);
}

#[test]
fn configured_text_stays_text() {
    let text = "\"></title></script><!-- {script} & <b>";
    let graphiql = GraphiQL::new()
        .with_title(text)
        .with_assets_url(text)
        .with_endpoint_url(text);
    let page = graphiql
        .with_default_query(text)
        .with_default_header(text, text)
        .to_html();
    assert_eq!(
        page.matches('<').count(),
        GraphiQL::new().to_html().matches('<').count()
    );
    assert!(page.contains(r#"src="&quot;&gt;&lt;/title&gt;"#));

    let settings = page
        .split_once(r#"type="application/json">"#)
        .unwrap()
        .1
        .split_once("</script>")
        .unwrap()
        .0;
    let expected = json!({"endpoint": text, "defaultQuery": text, "headers": {text: text}});
    assert_eq!(serde_json::from_str::<Value>(settings).unwrap(), expected);
}
