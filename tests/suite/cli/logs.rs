//! Text from files and their names stays text in a log.

use serde_json::json;

use crate::model::gltf_builder::Gltf;
use crate::support::*;

const FOREIGN: &str = "x\n  ::error::one\r::error::two ##[error]three ##vso[task.complete]\x1b[2J\u{9b}2J";

#[track_caller]
fn assert_inert(log: &str) {
    assert!(log.contains("three"), "the text is missing: {log}");
    assert!(!log.lines().any(|line| line.trim_start().starts_with("::")), "{log}");
    assert!(!log.contains("##[") && !log.contains("##vso["), "{log}");
    assert!(!log.contains(|c: char| c.is_control() && c != '\n'), "{log:?}");
}

fn with_foreign_text() -> Sandbox {
    Sandbox::new().with(("FOREIGN", FOREIGN))
}

#[test]
fn a_model_a_scene_and_a_shader_cannot_command_the_log() {
    let mut gltf = Gltf::square(1.0);
    gltf.json["extensionsUsed"] = json!([FOREIGN]);
    let sandbox = gltf.saved();
    assert_inert(&sandbox.run("a.gltf --size 8x8").exits(0).stderr);
    sandbox.write("a.toml", format!("{} = 1", json!(FOREIGN)));
    assert_inert(&sandbox.run("a.toml").exits(2).stderr);
    sandbox.write("a.frag", "void main() {}\n::error::three\n");
    assert_inert(&sandbox.run("a.frag").exits(2).says(&["\na.frag:2: ", "\n    \\::error::three"]).stderr);
}

#[test]
#[cfg(unix)]
fn a_files_name_cannot_command_the_log_and_is_exact_in_json() {
    let sandbox = with_foreign_text();
    sandbox.write(&format!("{FOREIGN}.toml"), "image.size = [8, 8]");
    sandbox.write("plain.toml", "image.size = [8, 8]");
    assert_inert(&sandbox.shell("torus-render *.toml -o out").exits(0).says(&["wrote"]).stderr);
    let outcome = sandbox.shell(r#"torus-render "$FOREIGN.toml" --json"#).exits(0);
    assert_inert(&outcome.text());
    assert_eq!(outcome.json()[0]["scene"], format!("{FOREIGN}.toml"));
}

#[test]
#[cfg(unix)]
fn verdicts_are_inert_and_the_accept_command_still_works() {
    let sandbox = with_foreign_text();
    sandbox.write(&format!("{FOREIGN}.toml"), "image.size = [8, 8]");
    let check = r#"torus-render check "$FOREIGN.toml""#;
    let failed = sandbox.shell(check).exits(1).says(&["FAIL", "To accept"]);
    assert_inert(&failed.stderr);
    sandbox.shell(failed.stderr.lines().last().unwrap()).exits(0);
    assert_inert(&sandbox.shell(check).exits(0).stderr);
}

#[test]
#[cfg(unix)]
fn a_refused_argument_cannot_command_the_log() {
    for arguments in [r#"--device "$FOREIGN""#, r#""--$FOREIGN""#] {
        let refused = with_foreign_text().shell(&format!("CLICOLOR_FORCE=1 torus-render {arguments}")).exits(2);
        assert_inert(&refused.says(&["error: ", "\n\nFor more information"]).stderr);
    }
}
