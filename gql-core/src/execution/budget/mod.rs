//! What one request may spend on its output, its bookkeeping and its running resolvers.

pub(crate) mod bytes;
pub(crate) mod work;
