#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| torus_render::fuzzing::model("nowhere/a.fbx", bytes));
