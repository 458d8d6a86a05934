//! How hard llvmpipe works on the machine code for each shader.

/// Without LLVM's optimiser a shader compiles in two thirds of the time, runs up to a third longer, and gives the same
/// pixels. It holds for this process and those that it starts, and must come before the first context.
pub fn prefer_quick_compiling() {
    const SETTING: &str = "GALLIVM_PERF";
    if std::env::var_os(SETTING).is_none() {
        // SAFETY: Rust's own environment calls share a lock with this one, and no driver thread exists yet.
        unsafe { std::env::set_var(SETTING, "nopt") };
    }
}
