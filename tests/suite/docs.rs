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
#[cfg(unix)]
fn the_manuals_commands_run_and_its_scenes_load() {
    assert!(run_examples("sh") >= 20);
}

#[test]
#[ignore = "needs GNU parallel and Python; .ci/run runs it"]
#[cfg(unix)]
fn the_manuals_recipes_for_other_tools_run() {
    assert_eq!(run_examples("sh tools"), 2);
}

#[test]
fn the_readmes_check_fails_with_the_words_that_it_shows() {
    let readme = std::fs::read_to_string(repository("README.md")).unwrap();
    let block = |wanted: &str| blocks(&readme).find(|(opening, _)| *opening == wanted).unwrap().1;
    let (scene, shown) = (block("toml file=ring.toml"), block("text"));
    let sandbox = Sandbox::new();
    sandbox.write("ring.toml", scene);
    sandbox.run("check ring.toml --update").exits(0);
    sandbox.write("ring.toml", scene.replace("roughness = 0.25", "roughness = 0.4"));
    // Another driver may move the region by a pixel.
    let lines: Vec<&str> = shown.lines().skip(1).filter(|line| !line.contains("region")).collect();
    assert_eq!(lines.len(), 3);
    sandbox.run("check ring.toml").exits(1).says(&lines);
}

#[test]
fn the_manual_names_every_option_and_every_scene_key() {
    let manual: String = pages().into_iter().map(|(_, page)| page).collect();
    let sandbox = Sandbox::new();
    let help = ["", "check", "compare", "normal-map", "info"]
        .map(|command| sandbox.run(&format!("{command} --help")).exits(0).text())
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

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    for (name, page) in pages() {
        let name = std::path::Path::new(&name);
        for link in page.split("](").skip(1).filter_map(|rest| rest.split(')').next()) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let path = if file.is_empty() { name.to_owned() } else { name.parent().unwrap().join(file) };
            assert!(path.exists(), "{name:?}: {link}");
            if !heading.is_empty() {
                let text = std::fs::read_to_string(path).unwrap();
                assert!(text.lines().any(|line| line.starts_with('#') && anchor(line) == heading), "{name:?}: {link}");
            }
        }
    }
}

#[test]
fn short_help_fits_one_screen_and_long_help_has_the_rest() {
    for (command, usual, rare) in
        [("", "--studio", "--tile-size"), ("check", "--update", "--suite"), ("compare", "--diff", "--junit")]
    {
        // Help is wrapped to the width that this names.
        let sandbox = Sandbox::new().with(("COLUMNS", "100"));
        let [short, long] = ["-h", "--help"].map(|flag| sandbox.run(&format!("{command} {flag}")).exits(0).text());
        assert!(short.lines().count() <= 35 && short.contains(usual) && !short.contains(rare), "{short}");
        assert!(long.contains(usual) && long.contains(rare), "{long}");
    }
}

#[test]
fn includes_nest_as_deep_as_the_manual_says() {
    let sandbox = Sandbox::new();
    (0..17).for_each(|depth| sandbox.write(&format!("{depth}.glsl"), format!("#include \"{}.glsl\"", depth + 1)));
    sandbox.write("17.glsl", "void main() { gl_FragColor = vec4(1.0); }");
    sandbox.run("1.glsl --size 8x8").exits(0);
    sandbox.run("0.glsl --size 8x8").exits(2).says(&["limit of 16"]);
    assert!(std::fs::read_to_string(repository("docs/scenes.md")).unwrap().contains("shader includes | 16 |"));
}
