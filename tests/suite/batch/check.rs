//! `check`.

use crate::support::*;

fn suite() -> Sandbox {
    let sandbox = Sandbox::on_all_cores();
    sandbox.write("my scenes/_base.toml", "image.size = [64, 48]");
    sandbox.write("my scenes/a.toml", "extends = '_base.toml'");
    sandbox.write(
        "my scenes/sub/a.toml",
        "extends = '../_base.toml'\nanimation.frames = 2\nsweep.style = ['rim', 'bump']",
    );
    sandbox
}

fn check(sandbox: &Sandbox, flags: &str) -> Outcome {
    sandbox.shell(&format!("torus-render check 'my scenes' {flags}"))
}

const GOLDENS: [&str; 5] =
    ["a.png", "sub/a-bump-0000.png", "sub/a-bump-0001.png", "sub/a-rim-0000.png", "sub/a-rim-0001.png"];

#[test]
#[cfg(unix)]
fn a_missing_golden_fails_and_only_the_printed_command_writes_it() {
    let sandbox = suite();
    let log = check(&sandbox, "").exits(1).says(&["5 missing"]).stderr;
    assert!(sandbox.files("golden").is_empty());
    sandbox.shell(log.lines().last().unwrap()).exits(0);
    assert_eq!(sandbox.files("golden"), GOLDENS);
    check(&sandbox, "").exits(0);
    assert!(sandbox.files("check-failures").is_empty());
}

#[test]
#[cfg(unix)]
fn a_failure_leaves_pictures_and_update_rewrites_only_what_fails() {
    let sandbox = suite();
    check(&sandbox, "--update").exits(0);
    // The same pixels in other bytes.
    sandbox.save("golden/sub/a-rim-0000.png", sandbox.image("golden/sub/a-rim-0000.png"));
    let (untouched, old) = (sandbox.read("golden/sub/a-rim-0000.png"), sandbox.read("golden/a.png"));
    sandbox.write("my scenes/a.toml", "extends = '_base.toml'\nmaterial.color = 'teal'");
    check(&sandbox, "").exits(1).says(&["material.color: #d62828 -> #008080", "1 different, 4 same"]);
    assert_eq!(
        (sandbox.files("check-failures"), sandbox.read("golden/a.png")),
        (vec!["a.actual.png".into(), "a.diff.png".into()], old)
    );
    let actual = sandbox.image("check-failures/a.actual.png");
    check(&sandbox, "--update").exits(0);
    assert_eq!((sandbox.image("golden/a.png"), sandbox.read("golden/sub/a-rim-0000.png")), (actual, untouched));
}

#[test]
#[cfg(unix)]
fn orphans_fail_once_across_shards_and_prune_spares_a_broken_scenes_goldens() {
    let sandbox = suite();
    check(&sandbox, "--update").exits(0);
    let shards = || (1..=3).map(|k| check(&sandbox, &format!("--shard {k}/3")).code).collect::<Vec<_>>();
    assert_eq!(shards(), [0, 0, 0]);
    sandbox.run("--size 8x8 -o golden/sub/old.png").exits(0);
    assert_eq!(shards(), [1, 0, 0]);
    check(&sandbox, "--update").exits(1).says(&["golden/sub/old.png", "--prune"]);
    sandbox.shell("torus-render check 'my scenes/a.toml' 'my scenes/sub/a.toml'").exits(0);

    sandbox.write("my scenes/sub/a.toml", "style = 'broken'");
    check(&sandbox, "--prune").exits(2);
    assert_eq!(sandbox.files("golden"), GOLDENS);
}

#[test]
fn a_scene_can_choose_its_own_rule_and_the_command_line_beats_it() {
    let sandbox = Sandbox::on_all_cores();
    sandbox.write("a.toml", "image.size = [64, 48]");
    sandbox.run("check a.toml --update").exits(0);
    sandbox.write("a.toml", "image = { size = [64, 48], background = '#343434' }\ncheck.metric = 'exact'");
    sandbox.run("check a.toml").exits(1);
    sandbox.run("check a.toml --metric coherent").exits(0);
    sandbox.run("check a.toml --set check.threshold=4000").exits(0);
}

#[test]
#[cfg(unix)]
fn no_scenes_and_an_unreadable_golden_are_errors() {
    let sandbox = suite();
    sandbox.shell("mkdir empty; torus-render check empty").exits(2).says(&["no scenes", "empty"]);
    check(&sandbox, "--update").exits(0);
    sandbox.write("golden/a.png", "version https://git-lfs.github.com/spec/v1\n");
    check(&sandbox, "").exits(2).says(&["golden/a.png", "Git LFS"]);
    assert!(sandbox.read("golden/a.png").starts_with(b"version"));
}

#[test]
fn a_misspelt_or_misplaced_command_renders_nothing() {
    let sandbox = Sandbox::on_all_cores();
    sandbox.write("scenes/a.toml", "image.size = [8, 8]");
    for arguments in ["--quiet check scenes", "chekc scenes"] {
        sandbox.run(arguments).exits(2).says(&["`torus-render check ...`"]);
        assert_eq!(sandbox.files("."), ["scenes/a.toml"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_scene_that_holds_on_one_driver_is_skipped_on_another() {
    let sandbox = Sandbox::on_all_cores();
    sandbox.write("a.toml", "image.size = [16, 12]\ncheck.same_driver = true");
    sandbox.run("check a.toml --update").exits(0);
    sandbox.run("check a.toml --color blue").exits(1);

    let (sandbox, golden) = (sandbox.with(SOFTPIPE), "golden/a.png");
    let before = sandbox.read(golden);
    let outcome = sandbox.run("check a.toml --color blue --update --json --junit j.xml").exits(0).says(&["llvmpipe"]);
    assert_eq!(outcome.json()[0]["verdict"], "skipped");
    assert!(String::from_utf8(sandbox.read("j.xml")).unwrap().contains("<skipped "));
    assert_eq!(sandbox.read(golden), before);
    sandbox.run("check a.toml --texture missing.png").exits(2);
}
