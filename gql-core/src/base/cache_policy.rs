use std::time::Duration;

/// How long a response may be cached, and by whom. It is the strictest of its fields' hints.
///
/// It is private whenever the response can depend on who asks: through a guard, a hook, a `visible` rule, or any
/// code that read the request's data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CachePolicy {
    max_age: Duration,
    is_private: bool,
}

impl CachePolicy {
    /// Any cache may keep it for `max_age`.
    pub const fn public(max_age: Duration) -> Self {
        Self {
            max_age,
            is_private: false,
        }
    }

    /// Only the user's own cache may keep it for `max_age`.
    pub const fn private(max_age: Duration) -> Self {
        Self {
            max_age,
            is_private: true,
        }
    }

    /// How long it stays fresh.
    pub fn max_age(self) -> Duration {
        self.max_age
    }

    /// Whether shared caches must not keep it.
    pub fn is_private(self) -> bool {
        self.is_private
    }

    /// The policy that satisfies both.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self {
            max_age: self.max_age.min(other.max_age),
            is_private: self.is_private || other.is_private,
        }
    }
}
