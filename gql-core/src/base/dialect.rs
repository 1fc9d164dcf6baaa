//! The part of a schema's conventions that matters while values are read and written.

/// Which of async-graphql 7's ways a schema follows. The default is none of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dialect {
    pub(crate) other_casing: bool,
    pub(crate) other_formats: bool,
    pub(crate) wide_ints: bool,
}

impl Dialect {
    /// The default, which is gql's own.
    pub(crate) const OWN: Self = Self {
        other_casing: false,
        other_formats: false,
        wide_ints: false,
    };

    /// Picks from a name in gql's casing and the same name in async-graphql's.
    #[inline]
    pub(crate) fn pick<'n>(self, names: &[&'n str; 2]) -> &'n str {
        names[usize::from(self.other_casing)]
    }

    /// Whether `number` is a value of `Int`.
    #[inline]
    pub(crate) fn fits_int(self, number: i128) -> bool {
        i32::try_from(number).is_ok()
            || self.wide_ints && (i64::MIN.into()..=u64::MAX.into()).contains(&number)
    }

    /// The size of an `Int`, for messages.
    pub(crate) fn int_bits(self) -> u32 {
        if self.wide_ints { 64 } else { 32 }
    }

    /// A single-precision number as a `Float`.
    pub(crate) fn widen(self, number: f32) -> f64 {
        if self.other_formats {
            number.into()
        } else {
            super::value::widen(number)
        }
    }
}
