//! Runs jobs on several threads, and reports their results in order.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

/// Neighbouring jobs mostly share their files and shaders, which each thread loads and compiles for itself. So a thread
/// takes up to this many in a row, and fewer toward the end.
const MOST_JOBS_IN_A_CHUNK: usize = 8;

/// Each thread has a state from `start`. Once `work` breaks no later job begins, though those under way
/// finish and are reported; once `report` breaks, nothing more is reported either.
///
/// Threads that cannot be started are done without.
pub fn run<J: Sync, S, R: Send>(
    jobs: &[J],
    threads: usize,
    start: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, &J) -> ControlFlow<R, R> + Sync,
    mut report: impl FnMut(&J, R) -> ControlFlow<()>,
) {
    let threads = threads.clamp(1, jobs.len().max(1));
    let queue = Queue { jobs, threads, next: AtomicUsize::new(0), end: AtomicUsize::new(jobs.len()) };
    if threads > 1 {
        thread::scope(|scope| {
            let (sender, results) = mpsc::channel();
            for _ in 0..threads {
                let (sender, queue, start, work) = (sender.clone(), &queue, &start, &work);
                let deliver = move |index, result| match sender.send((index, result)) {
                    Ok(()) => ControlFlow::Continue(()),
                    Err(_) => ControlFlow::Break(()),
                };
                let _ = thread::Builder::new().spawn_scoped(scope, move || queue.drain(start(), work, deliver));
            }
            drop(sender);
            if report_in_order(jobs, results, &mut report).is_break() {
                queue.stop_at(0);
            }
        });
    }
    if queue.is_untouched() {
        queue.drain(start(), work, |index, result| report(&jobs[index], result));
    }
}

/// The jobs that no thread has taken yet.
struct Queue<'a, J> {
    jobs: &'a [J],
    threads: usize,
    next: AtomicUsize,
    /// No job from this one on may begin.
    end: AtomicUsize,
}

impl<J> Queue<'_, J> {
    fn is_untouched(&self) -> bool {
        self.next.load(Ordering::Relaxed) == 0
    }

    fn stop_at(&self, index: usize) {
        self.end.fetch_min(index, Ordering::Relaxed);
    }

    fn take_chunk(&self) -> Range<usize> {
        let left = self.jobs.len().saturating_sub(self.next.load(Ordering::Relaxed));
        let length = (left / (3 * self.threads)).clamp(1, MOST_JOBS_IN_A_CHUNK);
        let first = self.next.fetch_add(length, Ordering::Relaxed);
        first..first + length
    }

    /// Does jobs on this thread until there are none left.
    fn drain<S, R>(
        &self,
        mut state: S,
        work: impl Fn(&mut S, &J) -> ControlFlow<R, R>,
        mut deliver: impl FnMut(usize, R) -> ControlFlow<()>,
    ) {
        loop {
            for index in self.take_chunk() {
                if index >= self.end.load(Ordering::Relaxed) {
                    return;
                }
                let result = match work(&mut state, &self.jobs[index]) {
                    ControlFlow::Continue(result) => result,
                    ControlFlow::Break(result) => {
                        self.stop_at(index);
                        result
                    }
                };
                if deliver(index, result).is_break() {
                    return;
                }
            }
        }
    }
}

fn report_in_order<J, R>(
    jobs: &[J],
    results: mpsc::Receiver<(usize, R)>,
    report: &mut impl FnMut(&J, R) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let mut waiting = BTreeMap::new();
    let mut due = 0;
    for (index, result) in results {
        waiting.insert(index, result);
        while let Some(result) = waiting.remove(&due) {
            report(&jobs[due], result)?;
            due += 1;
        }
    }
    // What was finished past a job that never began.
    for (index, result) in waiting {
        report(&jobs[index], result)?;
    }
    ControlFlow::Continue(())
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
