//! The only code that knows a web framework. It converts types, and holds no protocol logic.

#[cfg(feature = "actix")]
pub mod actix;
#[cfg(feature = "axum")]
mod axum;
#[cfg(feature = "axum")]
pub(crate) mod listener;
mod tower;
mod unread;
pub(crate) mod upgrade;
