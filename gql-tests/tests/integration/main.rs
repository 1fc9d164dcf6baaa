//! Integration tests, built as one binary to save link time.

mod http;
