//! What a long run keeps between pictures: never stale, never dropped too soon, and never without bound.

use std::io::{BufRead, BufReader, Write};

use crate::support::*;

const TRIANGLE: &str = "mtllib m.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";

/// Asks one stream for a picture before and after `change`. The second must be what a fresh run gives.
#[track_caller]
fn assert_stream_sees(sandbox: &Sandbox, options: &str, change: impl FnOnce()) {
    // A file that has only just been written is never trusted, which would hide a fault.
    std::thread::sleep(std::time::Duration::from_millis(30));
    let options = format!("--size 32x24 {options}");
    let mut child = sandbox.command(BINARY).arg("--stream").args(options.split(' ')).spawn().unwrap();
    let mut jobs = child.stdin.take().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut ask = |name: &str| {
        writeln!(jobs, r#"{{"output": "{name}"}}"#).unwrap();
        let answer = answers.next().unwrap().unwrap();
        assert!(answer.contains(r#""ok":true"#), "{answer}");
    };
    ask("before.png");
    change();
    ask("after.png");
    drop(jobs);
    child.wait().unwrap();
    sandbox.run(&format!("{options} -o fresh.png")).exits(0);
    assert!(sandbox.read("after.png") == sandbox.read("fresh.png"), "stale: {options}");
    assert!(sandbox.image("after.png") != sandbox.image("before.png"), "nothing changed: {options}");
}

#[test]
fn a_stream_sees_a_file_that_was_missing_or_empty() {
    let sandbox = Sandbox::new();
    sandbox.write("m.obj", TRIANGLE);
    assert_stream_sees(&sandbox, "--model m.obj", || sandbox.write("m.mtl", "newmtl m\nKd 0 1 0\nmap_Kd t.png"));
    assert_stream_sees(&sandbox, "--model m.obj", || sandbox.save("T.PNG", noise(4, 4, 1)));
    sandbox.write("m.mtl", "");
    assert_stream_sees(&sandbox, "--model m.obj", || sandbox.write("m.mtl", "newmtl m\nKd 0 0 1"));

    sandbox.write("base.toml", "");
    sandbox.write("inner.toml", "extends = 'base.toml'\nimage.size = [8, 8]");
    assert_stream_sees(&sandbox, "--texture inner.toml", || sandbox.write("base.toml", "image.background = 'blue'"));
}

#[test]
fn a_stream_sees_a_file_appear_earlier_in_the_search_path() {
    let sandbox = Sandbox::new();
    let options = "--texture t.png --texture-dir first --texture-dir second";
    sandbox.save("second/t.png", noise(4, 4, 1));
    assert_stream_sees(&sandbox, options, || sandbox.save("first/t.png", noise(4, 4, 2)));
    assert_stream_sees(&sandbox, options, || sandbox.save("T.png", noise(4, 4, 3)));
    assert_stream_sees(&sandbox, options, || sandbox.save("t.png", noise(4, 4, 4)));

    sandbox.write("a.frag", "#include \"srgb.glsl\"\nvoid main() { frag_color.rgb = tr_srgb_encode(vec3(0.5)); }");
    let own_version = || sandbox.write("srgb.glsl", "vec3 tr_srgb_encode(vec3 light) { return light; }");
    assert_stream_sees(&sandbox, "--set material.fragment_shader=a.frag", own_version);
}

#[test]
fn a_stream_sees_the_shader_folder_change() {
    let sandbox = Sandbox::new();
    let stripes =
        |color: &str| sandbox.write("mine/stripes.glsl", format!("vec3 tr_stripes(float s) {{ return {color}; }}"));
    sandbox.write("mine/notes.txt", "");
    sandbox.write("inner.toml", "style = 'stripes'\nimage.size = [32, 32]");
    for options in ["--shader-dir mine --style stripes", "--shader-dir mine --texture inner.toml"] {
        assert_stream_sees(&sandbox, options, || stripes("vec3(0, 0, 1)"));
        assert_stream_sees(&sandbox, options, || stripes("vec3(0, 1, 1)"));
        assert_stream_sees(&sandbox, options, || std::fs::remove_file(sandbox.path("mine/stripes.glsl")).unwrap());
    }
}

#[test]
#[cfg(unix)]
fn a_stream_sees_an_edit_that_keeps_the_length_and_the_time() {
    let sandbox = Sandbox::new();
    sandbox.write("m.obj", TRIANGLE);
    sandbox.write("m.mtl", "newmtl m\nKd 0 1 0");
    let edit = "cp -p m.mtl old; printf 'newmtl m\\nKd 0 0 1' > m.mtl; touch -r old m.mtl";
    assert_stream_sees(&sandbox, "--model m.obj", || drop(sandbox.shell(edit).exits(0)));
}

/// How many bytes a run reads from files, by the kernel's count for the shell that waited for it.
fn bytes_read(sandbox: &Sandbox, arguments: &str) -> u64 {
    let script = format!("sleep 0.03; torus-render {arguments}; sed -n 's/^rchar: //p' /proc/$$/io; true");
    sandbox.shell(&script).exits(0).text().trim().parse().unwrap()
}

#[test]
#[cfg(target_os = "linux")]
fn no_frame_loads_again_what_the_one_before_it_needed() {
    let sandbox = Sandbox::new().with(("MESA_SHADER_CACHE_DISABLE", "true"));
    // Large, because the count includes the pipes that carry each frame's scene to the worker and back.
    sandbox.save("t.png", noise(160, 160, 1));
    let planes: String = (0..300)
        .map(|n| format!("[[plane]]\nmaterial.texture = {{ source = 't.png', anisotropy = 1.{n:03} }}\n"))
        .collect();
    sandbox.write("many.toml", format!("image.size = [8, 8]\n{planes}"));
    let [one, four] = [1, 4].map(|frames| bytes_read(&sandbox, &format!("many.toml --frames {frames} -j 1 -o out/")));
    assert!(one > 300 * 75_000 && four < one + one / 10, "{one} bytes for one frame, {four} for four");
}
