//! The headers that the schema itself reads, such as one that names a trace. Most schemas read none.

use gql_core::__private::wanted_headers;
use gql_core::{Request, Schema};
use http::HeaderMap;

pub(crate) struct ForwardedHeaders(Vec<(String, String)>);

impl ForwardedHeaders {
    pub fn of(headers: &HeaderMap, schema: &Schema) -> Self {
        let mut found = Vec::new();
        wanted_headers(schema, |name| {
            let values = headers
                .get_all(name)
                .into_iter()
                .filter_map(|value| value.to_str().ok());
            found.extend(values.map(|value| (name.clone(), value.to_owned())));
        });
        Self(found)
    }

    pub fn add_to(&self, request: Request) -> Request {
        (self.0.iter()).fold(request, |request, (name, value)| {
            request.with_trace_header(name, value)
        })
    }
}
