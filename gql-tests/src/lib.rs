//! What the tests and the conformance driver share.

mod docs;
