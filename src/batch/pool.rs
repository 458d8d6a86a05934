//! Runs jobs on several threads, and reports their results in order.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

/// Each thread has a state from `start`. Once `work` breaks no further job begins, though those under way
/// finish and are reported; once `report` breaks, nothing more is reported either.
pub fn run<J: Sync, S, R: Send>(
    jobs: &[J],
    threads: usize,
    start: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, &J) -> ControlFlow<R, R> + Sync,
    mut report: impl FnMut(&J, R) -> ControlFlow<()>,
) {
    let next = AtomicUsize::new(0);
    let stop = || next.store(jobs.len(), Ordering::Relaxed);
    let drain = |deliver: &mut dyn FnMut(usize, R) -> ControlFlow<()>| {
        let mut state = start();
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(job) = jobs.get(index) else { break };
            let result = match work(&mut state, job) {
                ControlFlow::Continue(result) => result,
                ControlFlow::Break(result) => {
                    stop();
                    result
                }
            };
            if deliver(index, result).is_break() {
                break;
            }
        }
    };
    if threads.min(jobs.len()) <= 1 {
        return drain(&mut |index, result| report(&jobs[index], result));
    }
    std::thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        for _ in 0..threads.min(jobs.len()) {
            let (sender, drain) = (sender.clone(), &drain);
            scope.spawn(move || {
                drain(&mut |index, result| {
                    sender.send((index, result)).map_or(ControlFlow::Break(()), ControlFlow::Continue)
                })
            });
        }
        drop(sender);
        let (mut waiting, mut due) = (BTreeMap::new(), 0);
        for (index, result) in results {
            waiting.insert(index, result);
            while let Some(result) = waiting.remove(&due) {
                if report(&jobs[due], result).is_break() {
                    return stop();
                }
                due += 1;
            }
        }
    });
}
