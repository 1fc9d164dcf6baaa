//! What every layer uses: values, errors, limits, and the request and response that callers see.

pub(crate) mod cache_policy;
pub(crate) mod data;
pub(crate) mod dialect;
pub(crate) mod error;
pub(crate) mod limits;
pub(crate) mod request;
pub(crate) mod response;
pub(crate) mod spans;
pub(crate) mod stack;
pub(crate) mod sync;
pub(crate) mod text;
pub(crate) mod value;
