//! Turns cache hints into `Cache-Control` and `Vary`.

use std::time::Duration;

use gql_core::{CachePolicy, Response};
use http::header::{self, HeaderMap, HeaderValue};

use crate::credentials::Credentials;

#[derive(Clone, Copy)]
pub(super) enum Caching {
    Unspecified,
    Never,
    /// Never, whatever the application says, because the response carries something like a trace.
    Forbidden,
    For {
        seconds: u64,
        is_private: bool,
    },
}

impl Caching {
    pub fn of(response: &Response) -> Self {
        if response.cache_policy() == Some(CachePolicy::private(Duration::ZERO)) {
            return Self::Forbidden;
        }
        if response.has_errors() {
            return Self::Never;
        }
        response.cache_policy().map_or(Self::Unspecified, |policy| {
            match policy.max_age().as_secs() {
                0 => Self::Never,
                seconds => Self::For {
                    seconds,
                    is_private: policy.is_private(),
                },
            }
        })
    }

    /// What holds for two responses in one body.
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Forbidden, _) | (_, Self::Forbidden) => Self::Forbidden,
            (Self::Never, _) | (_, Self::Never) => Self::Never,
            (Self::Unspecified, _) | (_, Self::Unspecified) => Self::Unspecified,
            (
                Self::For {
                    seconds,
                    is_private,
                },
                Self::For {
                    seconds: other_seconds,
                    is_private: other_is_private,
                },
            ) => Self::For {
                seconds: seconds.min(other_seconds),
                is_private: is_private || other_is_private,
            },
        }
    }

    /// Sets `Vary`, and `Cache-Control` unless the application has.
    ///
    /// With `shares`, the server has said that credentials do not make a response private.
    pub fn apply(self, headers: &mut HeaderMap, credentials: &Credentials, shares: bool) {
        let mut is_public = false;
        if matches!(self, Self::Forbidden) {
            headers.remove(header::CACHE_CONTROL);
        }
        if !headers.contains_key(header::CACHE_CONTROL) {
            let value = match self {
                // A cache with a lifetime of its own would store a response that says nothing.
                Self::Unspecified => (credentials.are_present())
                    .then(|| HeaderValue::from_static("no-cache, private")),
                Self::Never | Self::Forbidden => Some(HeaderValue::from_static("no-store")),
                Self::For {
                    seconds,
                    is_private,
                } => {
                    // A shared cache would hand a cookie to everyone.
                    is_public = !is_private
                        && !headers.contains_key(header::SET_COOKIE)
                        && (shares || !credentials.are_present());
                    let scope = if is_public { "public" } else { "private" };
                    HeaderValue::try_from(format!("max-age={seconds}, {scope}")).ok()
                }
            };
            headers.extend(value.map(|value| (header::CACHE_CONTROL, value)));
        }
        add_vary(headers, credentials.vary(shares && is_public));
    }
}

/// Keeps the whole list on one line, since nginx before 1.23 reads only the last.
pub(super) fn add_vary(headers: &mut HeaderMap, mut names: HeaderValue) {
    if headers.contains_key(header::VARY) {
        let lists = headers.get_all(header::VARY).into_iter().chain([&names]);
        let lists: Vec<_> = lists.map(HeaderValue::as_bytes).collect();
        names = HeaderValue::from_bytes(&lists.join(&b", "[..])).expect("each list is valid");
    }
    headers.insert(header::VARY, names);
}
