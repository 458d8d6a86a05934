//! `--watch`.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::*;

#[test]
#[cfg(unix)]
fn it_redraws_what_changed_and_keeps_the_last_good_picture_through_an_error() {
    let sandbox = Sandbox::on_all_cores();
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

#[test]
#[cfg(target_os = "linux")]
fn without_inotify_it_warns_and_polls() {
    let no_instance = "int inotify_init1(int flags) { errno = EMFILE; return -1; }";
    let no_watch = "int inotify_add_watch(int fd, const char *path, unsigned mask) { errno = ENOSPC; return -1; }";
    for (function, cause) in [(no_instance, "too many open files"), (no_watch, "limit on watches")] {
        let sandbox = Sandbox::on_all_cores();
        sandbox.write("mock.c", format!("#include <errno.h>\n{function}\n"));
        sandbox.write("a.toml", "image.size = [4, 4]");
        // The edit comes after the warning and the first picture. The time limit turns a missing answer into a failure.
        let script = "cc -shared -fPIC mock.c -o mock.so
            LD_PRELOAD=$PWD/mock.so timeout 120 torus-render a.toml --watch --json -q > answers 2> log &
            wait_for() { until grep -qsF \"$1\" $2; do kill -0 $!; sleep 0.1; done; }
            wait_for warning log
            wait_for '\"ok\":true' answers
            echo 'image.size = 0' > a.toml
            wait_for '\"ok\":false' answers
            kill $!
            cat log >&2";
        let outcome = sandbox.shell(script).exits(0).says(&[cause, "polling"]);
        assert_eq!(outcome.stderr.matches("warning:").count(), 1);
    }
}
