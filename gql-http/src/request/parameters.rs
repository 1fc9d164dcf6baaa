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
        let id = match &mut json {
            Value::Object(object) => object.remove("documentId"),
            _ => None,
        };
        let document_id = match id {
            None | Some(Value::Null) => None,
            Some(Value::String(id)) => Some(id).filter(|id| !id.is_empty()),
            Some(_) => return Err(bad_request("`documentId` must be a string.")),
        };
        Ok(Self {
            request: Request::try_from(json)?,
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
