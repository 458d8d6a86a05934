//! Spreads work over the cores. Results come in the order of their inputs, so none depends on how many there are.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::{LazyLock, Mutex, PoisonError, RwLock, mpsc};
use std::{panic, thread};

use crate::input;

/// Past this the work waits for memory, and each job of a batch has threads of its own.
const MOST_THREADS: usize = 8;
/// This many small steps are worth starting a thread for.
const CHUNK: usize = 1 << 14;

pub fn cores() -> usize {
    static CORES: LazyLock<usize> = LazyLock::new(|| thread::available_parallelism().map_or(1, NonZeroUsize::get));
    *CORES
}

/// How many share one piece of work.
pub fn threads() -> usize {
    cores().min(MOST_THREADS)
}

/// Whether the system's limits allow this many more threads at once.
pub fn can_start(count: usize) -> bool {
    let gate = RwLock::new(());
    thread::scope(|scope| {
        let _closed = gate.write();
        let start = || thread::Builder::new().stack_size(1 << 16).spawn_scoped(scope, || drop(gate.read()));
        (0..count).all(|_| start().is_ok())
    })
}

/// Runs both at once.
pub fn join<A: Send, B: Send>(first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B + Send) -> (A, B) {
    let (mut a, mut b) = (None, None);
    let tasks: [Box<dyn FnOnce() + Send>; 2] = [Box::new(|| a = Some(first())), Box::new(|| b = Some(second()))];
    map(tasks, |task| task());
    a.zip(b).expect("both have run")
}

/// Runs `here` on this thread, which may own a GL context, and `other` at the same time if a thread can be started.
pub fn beside<A, B: Send>(here: impl FnOnce() -> A, other: impl FnOnce() -> B + Send) -> (A, B) {
    let mut other = Some(other);
    let (a, b) = thread::scope(|scope| {
        let thread = thread::Builder::new().spawn_scoped(scope, || other.take().map(|other| other()));
        (here(), thread.ok().and_then(finish))
    });
    (a, b.or_else(|| other.map(|other| other())).expect("it has run on one thread or the other"))
}

/// Makes the `items` on this thread while `consume` takes them on another, with at most `queue` of them waiting. If no
/// thread can be started, the two take turns here.
pub fn pipeline<T: Send, R: Send>(
    mut items: impl Iterator<Item = T>,
    queue: usize,
    consume: impl FnOnce(&mut dyn Iterator<Item = T>) -> R + Send,
) -> R {
    let mut consume = Some(consume);
    let (sender, receiver) = mpsc::sync_channel(queue);
    let consumed = thread::scope(|scope| {
        let consumer = || consume.take().map(|consume| consume(&mut receiver.into_iter()));
        let thread = thread::Builder::new().spawn_scoped(scope, consumer).ok()?;
        for item in &mut items {
            if sender.send(item).is_err() {
                break;
            }
        }
        drop(sender);
        finish(thread)
    });
    consumed.or_else(|| consume.map(|consume| consume(&mut items))).expect("it has run on one thread or the other")
}

/// Waits for a thread, and passes its panic on.
fn finish<T>(thread: thread::ScopedJoinHandle<'_, T>) -> T {
    thread.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
}

pub fn map<T: Send, R: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let mut slots: Vec<(Option<T>, Option<R>)> = items.into_iter().map(|item| (Some(item), None)).collect();
    let count = slots.len();
    let queue = Mutex::new(slots.iter_mut());
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    on_threads(count, &|| {
        while let Some((item, result)) = next() {
            *result = item.take().map(&work);
        }
    });
    slots.into_iter().filter_map(|(_, result)| result).collect()
}

/// For many small steps: `work` gets the numbers up to `count`, a stretch at a time.
pub fn map_ranges<R: Send>(count: usize, work: impl Fn(Range<usize>) -> R + Sync) -> Vec<R> {
    map((0..count).step_by(CHUNK), |start| work(start..count.min(start + CHUNK)))
}

/// For many small steps: `change` gets each item, after its index.
pub fn update<T: Send>(items: &mut [T], change: impl Fn(usize, &mut T) + Sync) {
    map(items.chunks_mut(CHUNK).enumerate(), |(number, chunk)| {
        chunk.iter_mut().zip(number * CHUNK..).for_each(|(item, index)| change(index, item));
    });
}

/// For many small steps: the value at each index.
pub fn from_fn<T: Clone + Default + Send>(count: usize, value: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let mut values = vec![T::default(); count];
    update(&mut values, |index, slot| *slot = value(index));
    values
}

/// Runs `work` here and on other threads, `most` in all. Those that cannot be started are done without.
fn on_threads(most: usize, work: &(dyn Fn() + Sync)) {
    if most <= 1 {
        return work();
    }
    let is_guarded = input::is_guarded();
    thread::scope(|scope| {
        let start = |_| thread::Builder::new().spawn_scoped(scope, move || input::as_guarded(is_guarded, work)).ok();
        let others: Vec<_> = (1..most.min(threads())).filter_map(start).collect();
        work();
        others.into_iter().for_each(finish);
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_the_order_of_their_inputs() {
        let count = 3 * CHUNK + 7;
        assert_eq!(from_fn(count, |index| index), (0..count).collect::<Vec<_>>());
        assert_eq!(map_ranges(count, Vec::from_iter).concat(), (0..count).collect::<Vec<_>>());
        assert_eq!(join(|| 1, || "two"), (1, "two"));
    }

    #[test]
    fn a_decoder_that_panics_on_any_thread_is_bad_input() {
        let outcome = input::guard(|| Ok(map(0..64, |number| assert!(number != 40 || !input::is_guarded()))));
        assert_eq!(outcome, Err("its data is damaged".into()));
    }
}
