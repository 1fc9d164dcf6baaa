//! The GraphiQL page.

use bytes::Bytes;
use gql_core::{Map, Value};
use http::{HeaderMap, HeaderValue, StatusCode, header};

use crate::{GraphQLResponse, ResponseBody};

/// A GraphiQL page that runs queries, `@defer` and subscriptions.
///
/// Give it to [`Endpoint::with_graphiql`](crate::Endpoint::with_graphiql), or serve
/// [`to_html`](Self::to_html) on a route of your own. The browser loads four pinned files, and checks
/// their hashes.
///
/// ```
/// use gql_http::GraphiQL;
///
/// let page = GraphiQL::new().with_title("Books & more").with_endpoint_url("/graphql").to_html();
/// assert!(page.contains("<title>Books &amp; more</title>"));
/// ```
#[derive(Clone, Debug)]
pub struct GraphiQL {
    title: String,
    assets_url: String,
    endpoint: Option<String>,
    default_query: Option<String>,
    headers: Map,
}

impl GraphiQL {
    /// A page that talks to the address it was loaded from.
    pub fn new() -> Self {
        Self {
            title: "GraphiQL".into(),
            assets_url: "https://cdn.jsdelivr.net/npm".into(),
            endpoint: None,
            default_query: None,
            headers: Map::new(),
        }
    }

    /// Sets the page's title.
    #[must_use]
    pub fn with_title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Sets the endpoint's address, which may be relative to the page.
    #[must_use]
    pub fn with_endpoint_url(mut self, url: impl Into<String>) -> Self {
        self.endpoint = Some(url.into());
        self
    }

    /// Sets the text that the editor shows on a first visit.
    #[must_use]
    pub fn with_default_query(mut self, query: impl Into<String>) -> Self {
        self.default_query = Some(query.into());
        self
    }

    /// Adds a header to the headers editor. Subscriptions send these in their init payload.
    #[must_use]
    pub fn with_default_header(mut self, name: &str, value: impl Into<String>) -> Self {
        self.headers.insert(name, value.into());
        self
    }

    /// Loads the assets from under this URL, in place of jsDelivr. It must serve these files of the npm
    /// packages, with CORS if it is another origin:
    ///
    /// - `react@18.3.1/umd/react.production.min.js`
    /// - `react-dom@18.3.1/umd/react-dom.production.min.js`
    /// - `graphiql@4.1.2/graphiql.min.js`
    /// - `graphiql@4.1.2/graphiql.min.css`
    #[must_use]
    pub fn with_assets_url(mut self, url: impl Into<String>) -> Self {
        self.assets_url = url.into();
        self
    }

    /// The page.
    pub fn to_html(&self) -> String {
        let mut settings = Map::new();
        settings.insert("endpoint", self.endpoint.clone());
        settings.insert("defaultQuery", self.default_query.clone());
        settings.insert("headers", Value::Object(self.headers.clone()));
        format!(
            include_str!("page.html"),
            title = escape(&self.title),
            assets = escape(self.assets_url.trim_end_matches('/')),
            // Without a `<`, no text can end the script element that holds it.
            settings = Value::Object(settings).to_string().replace('<', r"\u003c"),
            script = include_str!("start.js"),
        )
    }
}

impl Default for GraphiQL {
    fn default() -> Self {
        Self::new()
    }
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

pub(crate) fn respond(page: Bytes) -> GraphQLResponse {
    let headers = [
        (header::VARY, "accept"),
        (header::CACHE_CONTROL, "no-cache"),
        // In a frame, another site could trick a signed-in user into running a mutation.
        (header::CONTENT_SECURITY_POLICY, "frame-ancestors 'self'"),
    ];
    let headers: HeaderMap = headers
        .into_iter()
        .map(|(name, value)| (name, HeaderValue::from_static(value)))
        .collect();
    let content_type = HeaderValue::from_static("text/html; charset=utf-8");
    GraphQLResponse::new(
        StatusCode::OK,
        headers,
        content_type,
        ResponseBody::full(page),
    )
}
