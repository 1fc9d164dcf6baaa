//! Works out whether a request says who is asking, which decides who may cache its response.

use http::header::{self, HeaderMap, HeaderName, HeaderValue};

use crate::Endpoint;

/// The headers that are credentials on any server.
static KNOWN: [HeaderName; 3] = [
    header::AUTHORIZATION,
    header::COOKIE,
    HeaderName::from_static("x-api-key"),
];
const KNOWN_VARY: HeaderValue =
    HeaderValue::from_static("accept, authorization, cookie, x-api-key");

/// What browsers and proxies add to requests by themselves, besides cookies and `Sec-*`.
const AUTOMATIC: [&str; 27] = [
    "accept",
    "accept-encoding",
    "accept-language",
    "cache-control",
    "connection",
    "content-language",
    "content-length",
    "content-type",
    "dnt",
    "forwarded",
    "host",
    "if-modified-since",
    "if-none-match",
    "origin",
    "pragma",
    "priority",
    "referer",
    "te",
    "transfer-encoding",
    "upgrade-insecure-requests",
    "user-agent",
    "via",
    "x-forwarded-for",
    "x-forwarded-host",
    "x-forwarded-port",
    "x-forwarded-proto",
    "x-real-ip",
];

/// Whether a request can have this header although no program chose to send it.
pub(crate) fn is_automatic(name: &HeaderName) -> bool {
    AUTOMATIC.contains(&name.as_str()) || name.as_str().starts_with("sec-")
}

/// What a response's caching depends on, in the request.
#[derive(Debug, Default)]
pub(crate) struct Credentials {
    are_present: bool,
    /// The headers that the answer may depend on, besides `Accept` and the known credentials.
    consulted: Vec<HeaderName>,
}

impl Credentials {
    pub fn of(headers: &HeaderMap, endpoint: &Endpoint) -> Self {
        let named = &endpoint.settings.credential_headers;
        let mut credentials = Self {
            are_present: KNOWN
                .iter()
                .chain(named)
                .any(|name| headers.contains_key(name)),
            consulted: Vec::new(),
        };
        named.iter().for_each(|name| credentials.add(name.clone()));
        credentials
    }

    /// For a response whose request cannot be seen.
    pub fn assumed() -> Self {
        Self {
            are_present: true,
            consulted: Vec::new(),
        }
    }

    /// Notes that the request-data callback asked for one header.
    pub fn consult(&mut self, name: &str, headers: &HeaderMap) {
        if let Ok(name) = HeaderName::try_from(name) {
            self.are_present |= headers.contains_key(&name) && !is_automatic(&name);
            self.add(name);
        }
    }

    /// Notes that the callback may have read any header.
    pub fn consult_all(&mut self, headers: &HeaderMap) {
        self.are_present |= !headers.keys().all(is_automatic);
    }

    /// Notes that the callback read what middleware found out, which may be anything.
    pub fn consult_extensions(&mut self) {
        self.are_present = true;
    }

    fn add(&mut self, name: HeaderName) {
        if name != header::ACCEPT && !KNOWN.contains(&name) && !self.consulted.contains(&name) {
            self.consulted.push(name);
        }
    }

    pub fn are_present(&self) -> bool {
        self.are_present
    }

    /// The value of `Vary`. A response that is for all users does not vary with their credentials.
    pub fn vary(&self, is_for_all: bool) -> HeaderValue {
        if self.consulted.is_empty() && !is_for_all {
            return KNOWN_VARY;
        }
        let names = KNOWN.iter().chain(&self.consulted);
        let names = names.filter(|name| !is_for_all || is_automatic(name));
        let list = names.fold("accept".to_owned(), |list, name| {
            list + ", " + name.as_str()
        });
        list.try_into().expect("header names are ASCII")
    }
}
