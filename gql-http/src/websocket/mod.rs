//! GraphQL over WebSocket, in the subprotocols `graphql-transport-ws` and `graphql-ws`.

mod handshake;
mod message;
mod operations;
mod session;
mod socket;

pub(crate) use handshake::{Handshake, is_handshake};
pub use message::{Frame, Protocol};
pub use session::Session;
