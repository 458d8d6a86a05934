//! `--watch`.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::*;

#[test]
fn it_redraws_what_changed_and_keeps_the_last_good_picture_through_an_error() {
    let sandbox = Sandbox::new();
    let save = |name: &str, text: &str| {
        sandbox.write("saving.tmp", text);
        std::fs::rename(sandbox.path("saving.tmp"), sandbox.path(name)).unwrap();
    };
    let shader = |color: &str| format!("void main() {{ frag_color = vec4({color}, 1); }}");
    save("a.frag", &shader("1, 0, 0"));
    save("other.toml", "");
    // The time limit turns a missing answer into a failure.
    let mut command = sandbox.command("timeout");
    command.args("120 torus-render a.frag other.toml --size 4x4 --watch --json -q".split(' '));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    // A file that was very new when it was read is drawn again, so an answer may come twice.
    let mut expect = |is_ok: bool, color: [u8; 4]| loop {
        let answer: serde_json::Value = serde_json::from_str(&answers.next().unwrap().unwrap()).unwrap();
        if answer["scene"] == "a.frag" && answer["ok"] == is_ok && sandbox.image("a.png")[(0, 0)].0 == color {
            break;
        }
    };
    expect(true, [255, 0, 0, 255]);
    save("a.frag", &shader("0, 1, 0"));
    expect(true, [0, 255, 0, 255]);
    save("a.frag", &format!("#include \"lib/tint.glsl\"\n{}", shader("TINT")));
    expect(false, [0, 255, 0, 255]);
    std::fs::remove_file(sandbox.path("other.png")).unwrap();
    sandbox.write("lib/tint.glsl", "#define TINT 0, 0, 1");
    expect(true, [0, 0, 255, 255]);
    sandbox.shell(&format!("kill {}", child.id())).exits(0);
    child.wait().unwrap();
    assert!(!sandbox.path("other.png").exists());
}
