//! The manual's examples. An `sh` block is run and a `toml` block is loaded; other blocks are only shown.

use crate::support::*;

fn pages() -> Vec<(String, String)> {
    let docs = std::fs::read_dir(repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages =
        docs.filter(|path| path.extension().is_some_and(|ending| ending == "md")).chain([repository("README.md")]);
    pages.map(|path| (path.display().to_string(), std::fs::read_to_string(path).unwrap())).collect()
}

/// Each fenced block's opening words and its text.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

fn run_examples(wanted: &str) -> usize {
    let mut count = 0;
    for (name, page) in pages() {
        let sandbox = Sandbox::new();
        sandbox.copy("scenes", "scenes");
        sandbox.copy("golden", "golden");
        for (opening, text) in blocks(&page) {
            // A block that opens with a file name after its language is that file.
            if let Some((_, file)) = opening.split_once(" file=") {
                sandbox.write(file, text);
            }
            let outcome = match opening {
                _ if opening == wanted => sandbox.shell(text),
                _ if wanted == "sh" && opening.starts_with("toml") => sandbox.pipe("scene -", text),
                _ => continue,
            };
            assert_eq!(outcome.code, 0, "{name}:\n{text}\n{}", outcome.stderr);
            count += 1;
        }
    }
    count
}

#[test]
fn the_manuals_commands_run_and_its_scenes_load() {
    assert!(run_examples("sh") >= 20);
}

#[test]
#[ignore = "needs GNU parallel and Python; .ci/run runs it"]
fn the_manuals_recipes_for_other_tools_run() {
    assert_eq!(run_examples("sh tools"), 2);
}

#[test]
fn the_manual_names_every_option_and_every_scene_key() {
    let manual: String = pages().into_iter().map(|(_, page)| page).collect();
    let sandbox = Sandbox::new();
    let help = ["", "check", "compare", "normal-map", "info"]
        .map(|command| sandbox.run(&format!("{command} --help")).text())
        .concat();
    for option in help.split(|c: char| !c.is_ascii_lowercase() && c != '-').filter(|word| word.starts_with("--")) {
        assert!(manual.contains(option), "{option}");
    }
    let schema: serde_json::Value = serde_json::from_slice(&sandbox.run("schema").stdout).unwrap();
    for table in schema["definitions"]
        .as_object()
        .unwrap()
        .values()
        .flat_map(|table| [table, &table["anyOf"][0]])
        .chain([&schema])
    {
        for key in table["properties"].as_object().into_iter().flat_map(|keys| keys.keys()) {
            assert!([format!("`{key}`"), format!("[{key}]")].iter().any(|form| manual.contains(form)), "{key}");
        }
    }
}
