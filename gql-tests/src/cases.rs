//! The cases of `conformance/cases.jsonl`, which graphql-js answered, and the rules for passing one.

use std::collections::BTreeSet;

use serde_json::Value;

/// One request, and what it must get.
pub struct Case(Value);

/// Every case.
pub fn all() -> Vec<Case> {
    let lines = include_str!("../conformance/cases.jsonl").lines();
    lines
        .map(|line| Case(serde_json::from_str(line).expect("each line is JSON")))
        .collect()
}

pub(crate) fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub(crate) fn ensure(holds: bool, fault: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(fault) }
}

impl Case {
    /// The group, such as `errors` or `validation`.
    pub fn group(&self) -> &str {
        self.0["group"].as_str().unwrap_or_default()
    }

    /// The request, as a JSON object.
    pub fn request(&self) -> &Value {
        &self.0["request"]
    }

    /// The data, if the case has one response and no error can occur in it.
    pub fn clean_data(&self) -> Option<&Value> {
        match list(&self.0["responses"]) {
            [only] if only.get("errors").is_none() => Some(&only["data"]),
            _ => None,
        }
    }

    /// Says what is wrong with `responses`. `in_place` means that they were asked for with `onError: NULL`.
    pub fn judge(&self, responses: &[Value], in_place: bool) -> Result<(), &'static str> {
        if let Some(refusal) = self.0.get("refused") {
            return judge_refusal(refusal, responses);
        }
        let expected = list(&self.0["responses"]);
        ensure(
            expected.len() == responses.len(),
            "wrong number of responses",
        )?;
        expected
            .iter()
            .zip(responses)
            .try_for_each(|(expected, response)| {
                let data = expected
                    .get("dataInPlace")
                    .filter(|_| in_place)
                    .unwrap_or(&expected["data"]);
                let sorts_lists = self.group() == "introspection";
                let actual = response.get("data").ok_or("no data")?;
                ensure(
                    canonical(actual, sorts_lists) == canonical(data, sorts_lists),
                    "wrong data",
                )?;
                judge_errors(list(&expected["errors"]), response, data)
            })
    }
}

fn judge_refusal(expected: &Value, responses: &[Value]) -> Result<(), &'static str> {
    let [response] = responses else {
        return Err("a refusal is one response");
    };
    let errors = list(&response["errors"]);
    ensure(
        response.get("data").is_none() && !errors.is_empty(),
        "not refused, or with a data key",
    )?;
    if expected.get("message").is_some() {
        ensure(errors[0]["path"] == expected["path"], "wrong path")?;
        return judge_error(expected, &errors[0]);
    }
    ensure(errors.iter().all(has_message), "an error has no message")?;
    let places = list(&expected["locations"]);
    let mut reported = errors.iter().flat_map(|error| list(&error["locations"]));
    ensure(
        places.is_empty()
            || reported.any(|at| places.iter().any(|place| place["line"] == at["line"])),
        "wrong line",
    )
}

/// A server may cancel work under a null, so it need only explain each null once.
fn judge_errors(possible: &[Value], response: &Value, data: &Value) -> Result<(), &'static str> {
    let errors = list(&response["errors"]);
    ensure(
        response.get("errors").is_none() || !errors.is_empty(),
        "errors is empty",
    )?;
    let paths: BTreeSet<_> = errors
        .iter()
        .map(|error| error["path"].to_string())
        .collect();
    ensure(paths.len() == errors.len(), "two errors at one path")?;
    for error in errors {
        let expected = possible
            .iter()
            .find(|expected| expected["path"] == error["path"]);
        judge_error(expected.ok_or("an error at a wrong path")?, error)?;
    }
    let nulls = |errors: &[Value]| {
        errors
            .iter()
            .map(|error| null_above(data, list(&error["path"])))
            .collect::<BTreeSet<_>>()
    };
    ensure(
        nulls(possible) == nulls(errors),
        "a null has no error that explains it",
    )
}

fn judge_error(expected: &Value, error: &Value) -> Result<(), &'static str> {
    let locations = list(&error["locations"]);
    ensure(
        has_message(error) && !locations.is_empty(),
        "an error has no message or no locations",
    )?;
    if expected.get("message").is_none() {
        return Ok(());
    }
    ensure(
        error["message"] == expected["message"] && error["extensions"] == expected["extensions"],
        "wrong message or extensions",
    )?;
    ensure(
        locations
            .iter()
            .all(|at| list(&expected["locations"]).contains(at)),
        "wrong locations",
    )
}

fn has_message(error: &Value) -> bool {
    error["message"]
        .as_str()
        .is_some_and(|message| !message.is_empty())
}

/// The start of `path` that leads to a null.
fn null_above(mut data: &Value, path: &[Value]) -> Vec<String> {
    let steps = path.iter().take_while(|step| {
        let goes_on = !data.is_null();
        data = step.as_u64().map_or_else(
            || &data[step.as_str().unwrap_or_default()],
            |index| &data[index as usize],
        );
        goes_on
    });
    steps.map(Value::to_string).collect()
}

/// Text that keeps the order of keys, and does not tell 1 from 1.0.
fn canonical(value: &Value, sorts_lists: bool) -> String {
    match value {
        Value::Number(number) => format!("{:?}", number.as_f64().map(|number| number + 0.0)),
        Value::Object(entries) => {
            let entries: Vec<_> = entries
                .iter()
                .map(|(key, value)| format!("{key:?}:{}", canonical(value, sorts_lists)))
                .collect();
            format!("{{{}}}", entries.join(","))
        }
        Value::Array(items) => {
            let mut items: Vec<_> = items
                .iter()
                .map(|item| canonical(item, sorts_lists))
                .collect();
            if sorts_lists {
                items.sort();
            }
            format!("[{}]", items.join(","))
        }
        other => other.to_string(),
    }
}
