//! Dates and times. The three libraries share four scalars, and accept exactly the same forms of them.
//!
//! Each library is lenient in its own way, so it is given only text in a form on which they all agree.

use std::any::type_name;
use std::fmt::Display;

use super::{check, reformat, text, unreadable};
use crate::base::data::RequestData;
use crate::base::dialect::Dialect;
use crate::base::error::{Error, InputError, codes};
use crate::base::value::Value;
use crate::model::Identity;
use crate::resolver::{ToValue, View};
use crate::types::meta::{Annotation, Body, TypeMeta, TypeUse};
use crate::types::{Input, Output};

struct Format {
    identity: Identity,
    name: &'static str,
    example: &'static str,
    description: &'static str,
    /// The URL that async-graphql gives for it.
    other_specification: Option<&'static str>,
    /// What is left after the format's shape.
    skip: fn(&str) -> Option<&str>,
}

macro_rules! formats {
    ($($format:ident $name:literal $what:literal $example:literal $url:expr, $skip:expr;)*) => {$(
        static $format: Format = Format {
            identity: Identity { is_generic: false },
            name: $name,
            example: $example,
            description: concat!($what, ", such as `", $example, "`."),
            other_specification: $url,
            skip: $skip,
        };
    )*};
}

formats! {
    MOMENT "DateTime" "A date and time with an offset from UTC" "2024-05-17T09:30:00Z"
        Some("https://datatracker.ietf.org/doc/html/rfc3339"), |text| skip_offset(skip_date_time(text)?);
    DATE_TIME "LocalDateTime" "A date and time with no offset" "2024-05-17T09:30:00" None, skip_date_time;
    DATE "LocalDate" "A date" "2024-05-17" None, |text| skip_shape(text, "0000-00-00");
    TIME "LocalTime" "A time of day" "09:30:00" None, skip_time;
}

/// In `shape`, a zero stands for any digit.
fn skip_shape<'t>(text: &'t str, shape: &str) -> Option<&'t str> {
    let (start, rest) = text.split_at_checked(shape.len())?;
    let fits =
        |(found, wanted): (u8, u8)| found == wanted || wanted == b'0' && found.is_ascii_digit();
    start.bytes().zip(shape.bytes()).all(fits).then_some(rest)
}

fn skip_time(text: &str) -> Option<&str> {
    let minutes = skip_shape(text, "00:00")?;
    // HTML forms leave out seconds that are zero.
    let Some(rest) = skip_shape(minutes, ":00") else {
        return Some(minutes);
    };
    let fraction = skip_shape(rest, ".0")
        .map(|rest| rest.trim_start_matches(|digit: char| digit.is_ascii_digit()));
    fraction.or(Some(rest))
}

fn skip_date_time(text: &str) -> Option<&str> {
    skip_time(skip_shape(text, "0000-00-00T")?)
}

fn skip_offset(text: &str) -> Option<&str> {
    ["Z", "+00:00", "-00:00"]
        .into_iter()
        .find_map(|shape| skip_shape(text, shape))
}

/// Checks the time and the offset in text of the right shape, and gives it seconds with at most nine decimals.
/// The library checks the date.
fn normalize(text: String) -> Result<String, &'static str> {
    const MOST_DECIMALS: usize = 9;
    let Some(colon) = text.find(':') else {
        return Ok(text);
    };
    let (date, rest) = text.split_at(colon - 2);
    let (time, offset) = rest.split_at(rest.find(['Z', '+', '-']).unwrap_or(rest.len()));
    let (clock, seconds) = time.split_at("00:00".len());
    let is_clock = |clock: &str| &clock[..2] < "24" && &clock[3..] < "60";
    if !is_clock(clock) {
        return Err("the time must be from 00:00 to 23:59");
    }
    if seconds >= ":60" {
        return Err("the seconds must be below 60");
    }
    if offset.len() > 1 && !is_clock(&offset[1..]) {
        return Err("the offset must be from -23:59 to +23:59");
    }
    let seconds = match seconds {
        "" => ":00",
        _ => seconds
            .get(..":00.".len() + MOST_DECIMALS)
            .unwrap_or(seconds),
    };
    Ok([date, clock, seconds, offset].concat())
}

impl Format {
    /// async-graphql takes whatever the library does.
    fn read_in<T, E: Display>(
        &self,
        dialect: Dialect,
        value: &Value,
        parse: fn(&str) -> Result<T, E>,
    ) -> Result<T, InputError> {
        let text = value.as_str().filter(|_| dialect.other_formats);
        match text.map(parse) {
            Some(Ok(parsed)) => Ok(parsed),
            _ => self.read(value, parse),
        }
    }

    fn read<T, E: Display>(
        &self,
        value: &Value,
        parse: fn(&str) -> Result<T, E>,
    ) -> Result<T, InputError> {
        // RFC 3339 allows `t` and `z`.
        let text = text::read(value)?.to_ascii_uppercase();
        if (self.skip)(&text) != Some("") {
            return Err(InputError::expected(
                format_args!("a string such as \"{}\"", self.example),
                value,
            ));
        }
        let text = normalize(text).map_err(|reason| unreadable(value, &reason))?;
        parse(&text).map_err(|reason| unreadable(value, &reason))
    }

    fn write(&self, text: Option<String>) -> Result<Value, Error> {
        let text = text.filter(|text| (self.skip)(text) == Some(""));
        text.map(Value::String).ok_or_else(|| {
            Error::new(format!(
                "The result is outside the range of `{}`.",
                self.name
            ))
            .with_code(codes::INVALID_RESULT)
        })
    }
}

/// The name after `as` is async-graphql's, and so is the second way to print, where there is one.
macro_rules! dates {
    ($($format:ident $rust:ty as $other_name:literal: $parse:expr, $print:expr $(, $other_print:expr)?;)*) => {$(
        impl Output for $rust {
            const OUTPUT_TYPE: TypeUse = TypeUse::named(|| {
                static META: TypeMeta = TypeMeta {
                    identity: &$format.identity,
                    rust_name: type_name::<$rust>,
                    name: $format.name,
                    parameters: &[],
                    annotations: &[
                        Annotation::Description($format.description),
                        Annotation::SpecifiedBy("https://www.rfc-editor.org/rfc/rfc3339#section-5.6"),
                        Annotation::OtherScalar { name: $other_name, specified_by: $format.other_specification },
                        Annotation::Reformat(reformat::<$rust>),
                    ],
                    body: Body::Scalar { check: check::<$rust>, inner: None },
                };
                &META
            });

            fn view(&self) -> View<'_> {
                View::Custom(self)
            }
        }

        impl ToValue for $rust {
            fn to_value(&self) -> Result<Value, Error> {
                let print: fn(&Self) -> Option<String> = $print;
                $format.write(print(self))
            }

            fn to_value_in(&self, dialect: Dialect) -> Result<Value, Error> {
                let prints: &[fn(&Self) -> Option<String>] = &[$($other_print,)? $print];
                let other = dialect.other_formats.then(|| prints[0](self)).flatten();
                other.map_or_else(|| ToValue::to_value(self), |text| Ok(text.into()))
            }
        }

        impl Input for $rust {
            const INPUT_TYPE: TypeUse = Self::OUTPUT_TYPE;

            fn from_value(value: &Value, data: &RequestData) -> Result<Self, InputError> {
                $format.read_in(data.dialect, value, $parse)
            }

            fn to_value(&self) -> Option<Value> {
                ToValue::to_value(self).ok()
            }
        }
    )*};
}

#[cfg(feature = "chrono")]
mod with_chrono {
    use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, SecondsFormat, Utc};

    use super::*;

    dates! {
        MOMENT DateTime<Utc> as "DateTime": str::parse,
            |moment| Some(moment.to_rfc3339_opts(SecondsFormat::AutoSi, true)),
            |moment| Some(moment.to_rfc3339());
        MOMENT DateTime<FixedOffset> as "DateTime": str::parse, |moment| {
            let has_whole_minutes = moment.offset().local_minus_utc() % 60 == 0;
            has_whole_minutes.then(|| moment.to_rfc3339_opts(SecondsFormat::AutoSi, true))
        }, |moment| (moment.offset().local_minus_utc() % 60 == 0).then(|| moment.to_rfc3339());
        DATE_TIME NaiveDateTime as "NaiveDateTime": str::parse, |local| Some(format!("{}T{}", local.date(), local.time()));
        DATE NaiveDate as "NaiveDate": str::parse, |date| Some(date.to_string());
        TIME NaiveTime as "NaiveTime": str::parse, |time| Some(time.to_string());
    }
}

#[cfg(feature = "jiff")]
mod with_jiff {
    use jiff::{Timestamp, civil};

    use super::*;

    dates! {
        MOMENT Timestamp as "DateTime": str::parse, |moment| Some(moment.to_string());
        DATE_TIME civil::DateTime as "LocalDateTime": str::parse, |local| Some(local.to_string());
        DATE civil::Date as "Date": str::parse, |date| Some(date.to_string());
        TIME civil::Time as "Time": str::parse, |time| Some(time.to_string());
    }
}

/// `time` knows RFC 3339 only as a whole, so the local types borrow the parts that they lack.
#[cfg(feature = "time")]
mod with_time {
    use time::format_description::well_known::Rfc3339;
    use time::{Date, OffsetDateTime, PrimitiveDateTime, Time, UtcOffset};

    use super::*;

    fn parse(text: &str) -> Result<OffsetDateTime, time::error::Parse> {
        OffsetDateTime::parse(text, &Rfc3339)
    }

    fn print(moment: OffsetDateTime, before: &str, after: &str) -> Option<String> {
        Some(
            moment
                .format(&Rfc3339)
                .ok()?
                .strip_prefix(before)?
                .strip_suffix(after)?
                .to_owned(),
        )
    }

    dates! {
        MOMENT OffsetDateTime as "DateTime": parse,
            |moment| print(*moment, "", ""),
            |moment| print(moment.checked_to_offset(UtcOffset::UTC)?, "", "");
        DATE_TIME PrimitiveDateTime as "LocalDateTime":
            |text| parse(&format!("{text}Z")).map(|moment| moment.date().with_time(moment.time())),
            |local| print(local.assume_utc(), "", "Z"),
            |local| Some(print(local.assume_utc(), "", "Z")? + if local.nanosecond() == 0 { ".0" } else { "" });
        DATE Date as "Date":
            |text| parse(&format!("{text}T00:00:00Z")).map(OffsetDateTime::date),
            |date| print(date.midnight().assume_utc(), "", "T00:00:00Z");
        TIME Time as "LocalTime":
            |text| parse(&format!("1970-01-01T{text}Z")).map(OffsetDateTime::time),
            |time| print(OffsetDateTime::UNIX_EPOCH.replace_time(*time), "1970-01-01T", "Z");
    }
}
