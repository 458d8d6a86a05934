//! One job costs at most its own picture, and no worker outlives the run.

use std::time::Duration;

use serde_json::json;

use crate::support::*;

/// At 2048x2048 this takes hours.
const ENDLESS_SHADER: &str = "void mainImage(out vec4 color, vec2 at) {
    for (int i = 0; i < 60000; i++) at = sin(at.yx * 3.1) + cos(at);
    color = vec4(at, 0, 1);
}";

fn endless_and_quick_scenes() -> Sandbox {
    let sandbox = Sandbox::on_all_cores();
    sandbox.write("endless.frag", ENDLESS_SHADER);
    sandbox.write("endless.toml", "image.size = [2048, 2048]\ncanvas.source = 'endless.frag'");
    sandbox.write("quick.toml", "image.size = [8, 6]");
    sandbox
}

fn wait_until(mut condition: impl FnMut() -> bool) -> bool {
    (0..3000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        condition()
    })
}

fn children(process: u32) -> Vec<u32> {
    let mut found = Vec::new();
    for task in std::fs::read_dir(format!("/proc/{process}/task")).unwrap().flatten() {
        let list = std::fs::read_to_string(task.path().join("children")).unwrap_or_default();
        found.extend(list.split_whitespace().map(|id| id.parse::<u32>().unwrap()));
    }
    found
}

/// None once it has ended.
fn clock_ticks_used(process: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    let fields: Vec<&str> = status.rsplit_once(')')?.1.split_whitespace().collect();
    (fields[0] != "Z").then(|| fields[11].parse().unwrap())
}

#[test]
#[cfg(target_os = "linux")]
fn no_worker_outlives_the_main_process() {
    for signal in ["TERM", "KILL"] {
        let sandbox = endless_and_quick_scenes();
        let mut main = sandbox.command(BINARY).arg("endless.toml").spawn().unwrap();
        let is_drawing = |worker: &u32| clock_ticks_used(*worker) > Some(40);
        assert!(wait_until(|| children(main.id()).iter().any(is_drawing)));
        let worker = children(main.id())[0];
        sandbox.shell(&format!("kill -{signal} {}", main.id())).exits(0);
        main.wait().unwrap();
        assert!(wait_until(|| clock_ticks_used(worker).is_none()), "it still draws after SIG{signal}");
    }
}

#[test]
fn a_picture_that_passes_the_timeout_fails_and_the_batch_goes_on() {
    let sandbox = endless_and_quick_scenes();
    let outcome = sandbox.run("endless.toml quick.toml --timeout 4 --jobs 1 -o out --json");
    let lines = outcome.exits(3).says(&["endless.toml", "--timeout of 4 s"]).json();
    assert_eq!([&lines[0]["exit"], &lines[1]["exit"]], [3, 0]);
    assert_eq!(sandbox.files("out"), ["quick.png"]);
    sandbox.run("check endless.toml --timeout 0.2").exits(3);
    sandbox.run("--timeout 0").exits(2);
}

#[test]
#[cfg(target_os = "linux")]
fn a_job_that_runs_out_of_memory_gets_an_error_and_the_stream_goes_on() {
    let sandbox = Sandbox::on_all_cores().with(("LP_NUM_THREADS", "0"));
    let jobs = [
        json!({ "toml": "torus = { major_segments = 10000, minor_segments = 1000 }", "output": "mesh.png" }),
        json!({ "toml": "image = { size = [16000, 4000], samples = 1 }\ntorus.scale = 0.01\ncamera.eye = [0, 50, 0]",
                "output": "picture.exr" }),
        json!({ "toml": "image.size = [8, 6]", "output": "small.png" }),
    ];
    sandbox.write("jobs", jobs.map(|job| format!("{job}\n")).concat());
    let answers = sandbox.shell("ulimit -c 0 -v 900000; torus-render --stream < jobs").exits(3).json();
    assert_eq!(answers.iter().map(|answer| &answer["exit"]).collect::<Vec<_>>(), [3, 3, 0]);
    assert!(answers[..2].iter().all(|answer| answer["error"].as_str().unwrap().contains("memory")), "{answers:?}");
    assert_eq!(sandbox.files("."), ["jobs", "small.png"]);
}

#[test]
#[cfg(target_os = "linux")]
fn under_a_limit_on_threads_everything_is_still_drawn() {
    let options = "--size 16x12 --frames 2";
    let expected = Sandbox::on_all_cores();
    expected.run(&format!("{options} -o out/")).exits(0);
    for most in ["1", "2", "4"] {
        let sandbox = Sandbox::on_all_cores().preloading("few-threads.c").with(("MOST_THREADS", most));
        sandbox.shell(&format!("timeout -s KILL 60 torus-render {options} --jobs 2 -o out/")).exits(0);
        assert_eq!(sandbox.read("out/torus-0001.png"), expected.read("out/torus-0001.png"));
        sandbox.shell(&format!("timeout -s KILL 60 torus-render {options} -o spin.apng")).exits(0);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_under_the_shader_cache_costs_only_the_cache() {
    let sandbox = Sandbox::on_all_cores().preloading("full-disk.c");
    let sandbox = sandbox.with(("MESA_SHADER_CACHE_DIR", "cache")).with(("MESA_DISK_CACHE_MULTI_FILE", "1"));
    let outcome =
        sandbox.shell("ulimit -c 0; torus-render --size 64x48 --ssao -o -").exits(0).says(&["shader cache", "full"]);
    assert_eq!(outcome.stdout, Sandbox::on_all_cores().run("--size 64x48 --ssao -o -").stdout);
}

#[test]
#[cfg(unix)]
fn a_texture_can_come_from_standard_input() {
    let sandbox = Sandbox::on_all_cores();
    sandbox.save("t.png", noise(4, 4, 1));
    sandbox.write("a.toml", card([4, 4], "source = '/dev/stdin'"));
    sandbox.shell("torus-render a.toml < t.png").exits(0);
    assert_eq!(sandbox.image("a.png"), noise(4, 4, 1));
}
