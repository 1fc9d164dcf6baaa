//! The transports of gql-http. Tests run in memory on a paused clock, unless they need a real socket.

#[cfg(feature = "actix")]
mod actix;
mod bank;
mod batches;
mod caching;
mod callers;
mod cleanup;
mod expiry;
mod graphiql;
mod handlers;
mod harness;
mod limits;
mod mobile;
mod mounting;
mod persisted;
mod replacement;
mod requests;
mod responses;
mod slow_readers;
mod streams;
mod traces;
mod uploads;
mod websocket;
mod writes;
