//! Turns one JSON request, from any transport, into a request that is ready to run.

use gql_core::{Error, Request, RequestData, Value};

use crate::refusal::bad_request;
use crate::{Endpoint, persisted};

pub(crate) struct Parameters {
    request: Request,
    document_id: Option<String>,
}

impl Parameters {
    pub fn parse(mut json: Value) -> Result<Self, Error> {
        let mut take = |name| match &mut json {
            Value::Object(object) => object.remove(name),
            _ => None,
        };
        let (standard, relays) = (take("documentId"), take("doc_id"));
        let request = Request::try_from(json)?;
        let mut document_id = id("documentId", standard)?;
        // Relay may send the text as well, and then needs no manifest on the server.
        if document_id.is_none() && request.query().is_empty() && !persisted::has_hash(&request) {
            document_id = id("doc_id", relays)?;
        }
        Ok(Self {
            request,
            document_id,
        })
    }

    /// Finds the document, and adds the client's data and the time limit.
    pub async fn prepare(self, data: RequestData, endpoint: &Endpoint) -> Result<Request, Error> {
        let mut request = persisted::resolve(self.request, self.document_id, endpoint).await?;
        *request.data_mut() = data;
        Ok(request.with_timeout(endpoint.limits().timeout()))
    }
}

fn id(parameter: &str, value: Option<Value>) -> Result<Option<String>, Error> {
    match value {
        None | Some(Value::Null) => Ok(None),
        Some(Value::String(id)) => Ok(Some(id).filter(|id| !id.is_empty())),
        Some(_) => Err(bad_request(format!("`{parameter}` must be a string."))),
    }
}
