//! Every conformance case, through the driver and in process.

use std::io::Write;
use std::process::{Command, Stdio};

use gql_core::Request;
use gql_tests::cases::{self, Case};
use gql_tests::conformance::{Counter, builder};
use serde_json::{Value, json};

use crate::support::run;

fn drive(input: Vec<u8>) -> Vec<Vec<Value>> {
    let mut driver = Command::new(env!("CARGO_BIN_EXE_conformance"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = driver.stdin.take().unwrap();
    let feeder = std::thread::spawn(move || stdin.write_all(&input));
    let output = driver.wait_with_output().unwrap();
    feeder.join().unwrap().unwrap();
    String::from_utf8(output.stdout)
        .unwrap()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn assert_all_pass(answered: &[(&Case, Vec<Value>)], in_place: bool) {
    let describe = |(case, responses): &(&Case, Vec<Value>)| {
        let fault = case.judge(responses, in_place).err()?;
        Some(format!(
            "{}: {fault}\n  {}\n  {}",
            case.group(),
            case.request(),
            json!(responses)
        ))
    };
    let faults: Vec<_> = answered.iter().filter_map(describe).collect();
    assert!(
        faults.is_empty(),
        "{} cases failed:\n{}",
        faults.len(),
        faults[..faults.len().min(10)].join("\n")
    );
}

fn check_driver(in_place: bool) {
    let cases = cases::all();
    let line = |case: &Case| {
        let mut request = case.request().clone();
        if in_place {
            request["onError"] = json!("NULL");
        }
        format!("{request}\n")
    };
    let answers = drive(cases.iter().map(line).collect::<String>().into());
    assert_eq!((cases.len(), answers.len()), (769, 769));
    assert_all_pass(&cases.iter().zip(answers).collect::<Vec<_>>(), in_place);
}

#[test]
fn every_case_passes() {
    check_driver(false);
}

#[test]
fn every_case_passes_with_nulls_in_place() {
    check_driver(true);
}

#[tokio::test]
async fn execute_agrees_with_cold_and_warm_plans() {
    let schema = builder().build().unwrap();
    let cases = cases::all();
    let mut answered = Vec::new();
    for case in cases.iter().flat_map(|case| [case; 3]) {
        let request = Request::from_json(case.request().to_string().as_bytes())
            .unwrap()
            .with_data(Counter::default());
        if schema.operation_kind(&request) != Some(gql_core::OperationKind::Subscription) {
            answered.push((case, vec![run(&schema, request).await]));
        }
    }
    assert!(answered.len() > 2000);
    assert_all_pass(&answered, false);
}

#[test]
fn the_judge_refuses_wrong_answers() {
    for case in cases::all() {
        assert!(
            case.judge(&[json!({"data": {"wrong": 1}})], false).is_err(),
            "{}",
            case.request()
        );
    }
}

#[test]
fn a_bad_line_gets_one_error_and_the_next_is_answered() {
    let answers = drive(b"nonsense\n\n[]\n{\"query\":1}\n{}\n\xff\n{\"query\":\"{int(v:1)}\",\"onError\":\"NO\"}\n{\"query\":\"{int(v:1)}\"}\r\n".into());
    let (last, refused) = answers.split_last().unwrap();
    assert_eq!(refused.len(), 7);
    for responses in refused {
        assert_eq!(responses.len(), 1);
        assert_eq!(
            responses[0]["errors"][0]["extensions"]["code"],
            "BAD_REQUEST"
        );
        assert_eq!(responses[0].get("data"), None);
    }
    assert_eq!(last, &[json!({"data": {"int": 1}})]);
}
