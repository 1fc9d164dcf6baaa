//! Any text parses or is refused, and what parses survives printing.

#![no_main]

use gql_core::__private::reprint;

libfuzzer_sys::fuzz_target!(|source: &str| {
    match reprint(source) {
        Ok(printed) => assert_eq!(reprint(&printed).expect("printed text parses"), printed),
        Err(error) => assert!(error.message().len() < 400, "{error}"),
    }
});
