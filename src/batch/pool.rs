//! Runs jobs on several threads, and reports their results in order.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

/// Neighbouring jobs mostly share their files and shaders, which each thread loads and compiles for itself. So a thread
/// takes up to this many in a row, and fewer toward the end.
const LONGEST_STRETCH: usize = 8;

/// Each thread has a state from `start`. Once `work` breaks no later job begins, though those under way
/// finish and are reported; once `report` breaks, nothing more is reported either.
pub fn run<J: Sync, S, R: Send>(
    jobs: &[J],
    threads: usize,
    start: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, &J) -> ControlFlow<R, R> + Sync,
    mut report: impl FnMut(&J, R) -> ControlFlow<()>,
) {
    let (next, end) = (AtomicUsize::new(0), AtomicUsize::new(jobs.len()));
    let take_stretch = || {
        let left = jobs.len().saturating_sub(next.load(Ordering::Relaxed));
        let length = (left / (3 * threads.max(1))).clamp(1, LONGEST_STRETCH);
        let first = next.fetch_add(length, Ordering::Relaxed);
        first..first + length
    };
    let drain = |deliver: &mut dyn FnMut(usize, R) -> ControlFlow<()>| {
        let mut state = start();
        for index in std::iter::repeat_with(take_stretch).flatten() {
            if index >= end.load(Ordering::Relaxed) {
                break;
            }
            let result = match work(&mut state, &jobs[index]) {
                ControlFlow::Continue(result) => result,
                ControlFlow::Break(result) => {
                    end.fetch_min(index, Ordering::Relaxed);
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
                    return end.store(0, Ordering::Relaxed);
                }
                due += 1;
            }
        }
        // What was finished past a job that never began.
        let _ = waiting.into_iter().try_for_each(|(index, result)| report(&jobs[index], result));
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_break_leaves_no_earlier_job_undone_and_none_unreported() {
        let jobs: Vec<usize> = (0..500).collect();
        let (begun, mut reported) = (AtomicUsize::new(0), Vec::new());
        let work = |_: &mut (), &job: &usize| {
            begun.fetch_add(1, Ordering::Relaxed);
            std::thread::sleep(std::time::Duration::from_millis(1));
            if job == 17 { ControlFlow::Break(job) } else { ControlFlow::Continue(job) }
        };
        run(
            &jobs,
            4,
            || (),
            work,
            |_, job| {
                reported.push(job);
                ControlFlow::Continue(())
            },
        );
        assert!(reported.starts_with(&jobs[..18]) && reported.is_sorted() && !reported.contains(&18), "{reported:?}");
        assert_eq!(reported.len(), begun.into_inner());
    }
}
