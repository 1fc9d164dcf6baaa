//! Reads a request with files: the parts `operations` and `map`, then each file.

mod map;
mod parts;
mod preflight;

use std::io;
use std::path::PathBuf;

use gql_core::Error;
use http::HeaderMap;
use tempfile::TempPath;
use tokio::io::AsyncWriteExt;

use super::body::{self, Reader, Source};
use super::{Payload, parse_json, parse_operations};
use crate::refusal::quote;
use crate::upload::{self, Uploads};
use crate::{Endpoint, Refusal, TransportLimits, Upload, limits};
use parts::{Part, Parts};

pub(super) fn check_head(headers: &HeaderMap, endpoint: &Endpoint) -> Result<(), Refusal> {
    preflight::check(headers, endpoint)?;
    let limits = endpoint.limits();
    check_size(
        body::declared_length(headers).saturating_sub(limits.body_bytes() as u64),
        limits,
    )
}

pub(super) async fn read(
    reader: Reader<impl Source>,
    boundary: String,
    endpoint: &Endpoint,
) -> Result<Payload, Refusal> {
    let limits = endpoint.limits();
    let mut parts = Parts::new(reader, boundary);
    let (operations, charset) = read_named(&mut parts, "operations", 0, limits).await?;
    let mut json = parse_operations(&operations, charset.as_deref(), endpoint)?;
    let (map, charset) = read_named(&mut parts, "map", operations.len(), limits).await?;
    let files = map::apply(&parse_json(&map, charset.as_deref())?, &mut json, limits)?;

    let mut uploads = vec![None; files.len()];
    let mut total = 0;
    while let Some(mut part) = parts.next().await? {
        let Some(index) = files.iter().position(|file| file.name == part.name()) else {
            return Err(Refusal::malformed(format!(
                "The part {} is not listed in `map`.",
                quote(part.name())
            )));
        };
        if uploads[index].is_some() {
            return Err(Refusal::malformed(format!(
                "The part {} was sent twice.",
                quote(part.name())
            )));
        }
        uploads[index] = Some(spool(&mut part, files[index].uses, &mut total, endpoint).await?);
    }
    let missing = |name| {
        Refusal::malformed(format!(
            "`map` lists the file {}, which was not sent.",
            quote(name)
        ))
    };
    let uploads = uploads
        .into_iter()
        .zip(&files)
        .map(|(upload, file)| upload.ok_or_else(|| missing(&file.name)));
    Ok(Payload {
        json,
        uploads: Some(Uploads(uploads.collect::<Result<_, _>>()?)),
    })
}

/// The bytes and charset of the next part, which must have this name.
async fn read_named(
    parts: &mut Parts<'_>,
    name: &str,
    already_read: usize,
    limits: &TransportLimits,
) -> Result<(Vec<u8>, Option<String>), Refusal> {
    let Some(mut part) = parts.next().await?.filter(|part| part.name() == name) else {
        let message = format!(
            "The part `{name}` is missing or out of order. Send `operations`, `map`, then the files."
        );
        return Err(Refusal::malformed(message));
    };
    let mut bytes = Vec::new();
    while let Some(chunk) = part.chunk().await? {
        body::check_length((already_read + bytes.len() + chunk.len()) as u64, limits)?;
        bytes.extend_from_slice(&chunk);
    }
    Ok((bytes, part.charset()))
}

/// Writes a file to disk, and adds its size to `total` once for each of its `uses`.
async fn spool(
    part: &mut Part<'_>,
    uses: u64,
    total: &mut u64,
    endpoint: &Endpoint,
) -> Result<Upload, Refusal> {
    let (mut file, path) = create(endpoint.settings.upload_directory.clone())
        .await
        .map_err(unwritable)?;
    let mut size = 0;
    while let Some(chunk) = part.chunk().await? {
        size += chunk.len() as u64;
        *total = total.saturating_add(uses.saturating_mul(chunk.len() as u64));
        check_size(*total, endpoint.limits())?;
        file.write_all(&chunk).await.map_err(unwritable)?;
    }
    file.flush().await.map_err(unwritable)?;
    Ok(Upload::new(
        path,
        size,
        part.file_name(),
        part.content_type(),
    ))
}

async fn create(directory: Option<PathBuf>) -> io::Result<(tokio::fs::File, TempPath)> {
    let create = || upload::create_file(directory);
    let (file, path) = tokio::task::spawn_blocking(create).await??.into_parts();
    Ok((file.into(), path))
}

fn unwritable(error: io::Error) -> Refusal {
    Error::internal(format!("cannot spool an upload: {error}")).into()
}

fn check_size(size: u64, limits: &TransportLimits) -> Result<(), Refusal> {
    let limit = limits.upload_bytes();
    if size <= limit {
        return Ok(());
    }
    Err(Refusal::too_large(limits::exceeded(
        "The files are too large",
        format_args!("{limit} bytes"),
        "with_upload_bytes",
    )))
}
