//! The clock: the best of several rounds, with the contenders taking turns.

use std::time::{Duration, Instant};

use gql_bench_data::{Server, Work, runtime};

pub const ROUNDS: usize = 11;
const ROUND: Duration = Duration::from_millis(50);
const WARM_UP: Duration = Duration::from_millis(300);

/// Does its work the given number of times, and says how long that took.
pub type Contender<'a> = Box<dyn FnMut(usize) -> Duration + 'a>;

/// Each contender's best time for one run, in microseconds.
///
/// Taking turns spreads a noisy spell on the machine over all of them.
pub fn race(mut contenders: Vec<Contender<'_>>) -> Vec<f64> {
    let runs: Vec<usize> = contenders.iter_mut().map(warm_up).collect();
    let mut best = vec![f64::INFINITY; contenders.len()];
    for _ in 0..ROUNDS {
        for ((contender, &runs), best) in contenders.iter_mut().zip(&runs).zip(&mut best) {
            *best = best.min(contender(runs).as_secs_f64() * 1e6 / runs as f64);
        }
    }
    best
}

/// Warms a contender up, and finds how many runs fill a round.
fn warm_up(contender: &mut Contender<'_>) -> usize {
    // The first run makes the rows and the plan.
    contender(1);
    let mut runs = 1;
    loop {
        let elapsed = contender(runs);
        if elapsed >= WARM_UP / 2 {
            return (runs as f64 * ROUND.div_duration_f64(elapsed)).ceil() as usize;
        }
        runs *= 2;
    }
}

/// A server answering one kind of request, again and again, on this thread.
pub fn answering<'a>(server: &'a dyn Server, work: &'a Work) -> Contender<'a> {
    let runtime = runtime();
    Box::new(move |runs| {
        let texts = work.texts(runs);
        let start = Instant::now();
        runtime.block_on(work.repeat(server, &texts, runs));
        start.elapsed()
    })
}
