//! Works out from `Content-Type` what a POST carries.

use std::borrow::Cow;

use http::{HeaderMap, header};
use mediatype::MediaType;

use crate::Refusal;
use crate::refusal::quote;

pub(super) enum ContentType {
    Json { charset: Option<String> },
    Document { charset: Option<String> },
    Multipart { boundary: String },
}

impl ContentType {
    /// Forms, plain text and typeless bodies are refused because any web page can post them.
    pub fn of(headers: &HeaderMap) -> Result<Self, Refusal> {
        check_encoding(headers)?;
        let Some(value) = headers.get(header::CONTENT_TYPE) else {
            return Err(Refusal::unsupported(
                "The request has no Content-Type. Send `application/json`.",
            ));
        };
        if value == "application/json" {
            return Ok(Self::Json { charset: None });
        }
        let text = String::from_utf8_lossy(value.as_bytes());
        let unsupported = || {
            Refusal::unsupported(format!(
                "The Content-Type {} is not supported. Send `application/json`, `application/graphql` \
                 or `multipart/form-data`.",
                quote(&text)
            ))
        };
        let media = MediaType::parse(text.trim_end_matches([';', ' '])).map_err(|_| {
            Refusal::unsupported(format!(
                "The Content-Type {} is malformed. Write it as `type/subtype; name=value`, and quote \
                 a value that has punctuation.",
                quote(&text)
            ))
        })?;
        let charset = charset(&media)?;
        if media.ty == "application"
            && (media.subty == "json" || media.suffix.is_some_and(|suffix| suffix == "json"))
        {
            Ok(Self::Json { charset })
        } else if media.ty == "application" && media.subty == "graphql" {
            Ok(Self::Document { charset })
        } else if media.ty == "multipart" && media.subty == "form-data" {
            let boundary = parameter(&media, "boundary").filter(|boundary| !boundary.is_empty());
            let boundary = boundary
                .ok_or_else(|| Refusal::malformed("The multipart Content-Type has no boundary."))?;
            Ok(Self::Multipart {
                boundary: boundary.into_owned(),
            })
        } else {
            Err(unsupported())
        }
    }
}

pub(super) fn parameter<'a>(media: &'a MediaType<'_>, name: &str) -> Option<Cow<'a, str>> {
    let (_, value) = media.params.iter().find(|(key, _)| *key == name)?;
    Some(value.unquoted_str())
}

fn charset(media: &MediaType<'_>) -> Result<Option<String>, Refusal> {
    let mut declared = media
        .params
        .iter()
        .filter(|(key, _)| *key == "charset")
        .map(|(_, value)| value.unquoted_str());
    let Some(first) = declared.next() else {
        return Ok(None);
    };
    match declared.find(|other| !other.eq_ignore_ascii_case(&first)) {
        Some(other) => Err(Refusal::malformed(format!(
            "The Content-Type declares two charsets, {} and {}.",
            quote(&first),
            quote(&other)
        ))),
        None => Ok(Some(first.into_owned())),
    }
}

fn check_encoding(headers: &HeaderMap) -> Result<(), Refusal> {
    match headers
        .get(header::CONTENT_ENCODING)
        .map(|value| String::from_utf8_lossy(value.as_bytes()))
    {
        // Some clients put the charset here by mistake.
        Some(name)
            if !["", "identity", "utf-8"]
                .iter()
                .any(|plain| name.eq_ignore_ascii_case(plain)) =>
        {
            let name = quote(&name);
            Err(Refusal::unsupported(format!(
                "The Content-Encoding {name} is not supported. Send the body uncompressed."
            )))
        }
        _ => Ok(()),
    }
}
