//! Turns cache hints into `Cache-Control`.

use gql_core::Response;
use http::header::{self, HeaderMap, HeaderValue};

#[derive(Clone, Copy)]
pub(super) enum Caching {
    Unspecified,
    Never,
    For { seconds: u64, is_private: bool },
}

impl Caching {
    pub fn of(response: &Response) -> Self {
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

    /// Sets `Cache-Control`, unless the application has.
    pub fn apply(self, headers: &mut HeaderMap) {
        if !headers.contains_key(header::CACHE_CONTROL) {
            let value = match self {
                Self::Unspecified => return,
                Self::Never => HeaderValue::from_static("no-store"),
                Self::For {
                    seconds,
                    is_private,
                } => {
                    // A shared cache would hand the cookie to everyone.
                    let scope = if is_private || headers.contains_key(header::SET_COOKIE) {
                        "private"
                    } else {
                        "public"
                    };
                    HeaderValue::try_from(format!("max-age={seconds}, {scope}"))
                        .expect("the value is ASCII")
                }
            };
            headers.insert(header::CACHE_CONTROL, value);
        }
        headers.append(header::VARY, HeaderValue::from_static("accept"));
    }
}
