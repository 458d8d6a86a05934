//! Settings of Mesa's software driver. Each holds for this process and those that it starts, must come before the first
//! context, and yields to the user's own setting.

/// Without LLVM's optimiser a shader compiles in two thirds of the time, runs up to a third longer, and gives the same
/// pixels.
pub fn prefer_quick_compiling() {
    set_unless_given("GALLIVM_PERF", "nopt");
}

/// By default it starts two threads for each core of the machine.
pub fn limit_driver_to(cores: usize) {
    // With 0 it works on the calling thread, which is quicker than handing over to a single other.
    let threads = if cores > 1 { cores } else { 0 };
    set_unless_given("LP_NUM_THREADS", &threads.to_string());
}

fn set_unless_given(name: &str, value: &str) {
    if std::env::var_os(name).is_none() {
        // SAFETY: Rust's own environment calls share a lock with this one, and no driver thread exists yet.
        unsafe { std::env::set_var(name, value) };
    }
}
