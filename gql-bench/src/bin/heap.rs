//! Prints the heap use of `wide` at two sizes, for the `memory` check.
//!
//! It is a program of its own because the counting allocator would slow every timed workload.

use gql_bench_data::workloads::wide;
use gql_bench_data::{SchemaKind, runtime};

fn main() {
    let (server, runtime) = (gql_bench_ours::server(SchemaKind::Lending), runtime());
    let figures = [1000, 10_000].map(|rows| {
        let work = wide(rows);
        let text = &work.text();
        let mut size = 0;
        let mut sink = |response: &[u8]| size = response.len();
        let mut answer = || runtime.block_on(server.answer(work.call(text), &mut sink));
        answer();
        let heap = allocation_counter::measure(answer);
        serde_json::json!({ "size": size, "peak": heap.bytes_max, "allocations": heap.count_total })
    });
    println!("{}", serde_json::Value::from_iter(figures));
}
