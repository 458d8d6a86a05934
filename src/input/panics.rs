//! Turns a decoder's panic into an error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs another crate's decoder. Some index past the end on damaged data; that is bad input, not a crash.
pub fn guard<T>(decoder: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    let outcome = as_guarded(true, || panic::catch_unwind(AssertUnwindSafe(decoder)));
    outcome.unwrap_or_else(|_| Err("its data is damaged".into()))
}

/// For a thread that passes its panics on to another, which may be inside [`guard`].
pub fn as_guarded<T>(is_guarded: bool, work: impl FnOnce() -> T) -> T {
    let outer = GUARDED.replace(is_guarded);
    let outcome = work();
    GUARDED.set(outer);
    outcome
}

/// Whether a panic on this thread is about to be caught by [`guard`].
pub fn is_guarded() -> bool {
    GUARDED.get()
}
