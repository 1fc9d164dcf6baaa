//! Applies the part `map`, which says where each file goes in the variables.

use gql_core::Value;

use crate::refusal::quote;
use crate::upload::Uploads;
use crate::{Refusal, TransportLimits, limits};

/// A file that the request promises to send.
pub(super) struct File {
    pub name: String,
    pub uses: u64,
}

/// Puts a reference to each file at its paths in `operations`.
pub(super) fn apply(
    map: &Value,
    operations: &mut Value,
    limits: &TransportLimits,
) -> Result<Vec<File>, Refusal> {
    let misshapen = || {
        Refusal::malformed(
            r#"`map` must give each file a list of paths, as in {"0": ["variables.file"]}."#,
        )
    };
    let limit = limits.upload_files();
    let mut files = Vec::new();
    let mut uses = 0;
    for (name, paths) in map.as_object().ok_or_else(misshapen)?.iter() {
        let paths = paths
            .as_list()
            .filter(|paths| !paths.is_empty())
            .ok_or_else(misshapen)?;
        uses += paths.len();
        if uses > limit {
            return Err(Refusal::too_large(limits::exceeded(
                "The request has too many files",
                limit,
                "with_upload_files",
            )));
        }
        for path in paths {
            let path = path.as_str().ok_or_else(misshapen)?;
            let place = find(operations, path).ok_or_else(|| {
                Refusal::malformed(format!(
                    "The path {} in `map` does not lead to a null in the variables.",
                    quote(path)
                ))
            })?;
            *place = Uploads::reference(files.len());
        }
        files.push(File {
            name: name.to_owned(),
            uses: paths.len() as u64,
        });
    }
    Ok(files)
}

fn find<'a>(operations: &'a mut Value, path: &str) -> Option<&'a mut Value> {
    let mut steps = path.split('.');
    let request = match operations {
        Value::List(_) => step(operations, steps.next()?)?,
        _ => operations,
    };
    let variables = step(request, steps.next().filter(|name| *name == "variables")?)?;
    if let Value::String(json) = variables {
        *variables = Value::from_json(json.as_bytes()).ok()?;
    }
    let variable = step(variables, steps.next()?)?;
    steps
        .try_fold(variable, step)
        .filter(|place| place.is_null())
}

fn step<'a>(value: &'a mut Value, name: &str) -> Option<&'a mut Value> {
    match value {
        Value::Object(object) => object.get_mut(name),
        Value::List(items) => items.get_mut(name.parse::<usize>().ok()?),
        _ => None,
    }
}
