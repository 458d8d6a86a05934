//! Imports between the top-level modules run one way, in the order of the architecture page's table.

use std::path::{Path, PathBuf};

use crate::support::repository;

/// The modules in the table, from the top down.
fn documented_order() -> Vec<String> {
    let page = std::fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let table = page.split("\n\n").find(|block| block.starts_with("| In `src/`")).unwrap();
    let first_cells = table.lines().skip(2).map(|row| row.split('|').nth(1).unwrap());
    let names = first_cells.flat_map(|cell| cell.split('`').skip(1).step_by(2));
    names.map(|name| name.trim_end_matches('/').trim_end_matches(".rs").to_owned()).collect()
}

fn source_files(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| source_files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// The first name of each path from the crate's root, in a file that lies `depth` modules below that.
fn names_from_root(source: &str, depth: usize) -> Vec<String> {
    let lines = source.lines().take_while(|line| *line != "#[cfg(test)]");
    let code: String = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
    let code = code.replace(&"super::".repeat(depth), "crate::");
    let word = |text: &str| text.trim().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect::<String>();
    let mut names = Vec::new();
    for rest in code.split("crate::").skip(1) {
        match rest.strip_prefix('{') {
            Some(group) => names.extend(group.split('}').next().unwrap().split(',').map(word)),
            None => names.push(word(rest)),
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

#[test]
fn each_module_imports_only_those_below_it() {
    let order = documented_order();
    let mut imports = 0;
    for file in source_files(&repository("src")) {
        let inside = file.strip_prefix(repository("src")).unwrap().with_extension("");
        let module = inside.iter().next().unwrap().to_str().unwrap();
        if ["lib", "main"].contains(&module) {
            continue;
        }
        let place = order.iter().position(|name| name == module).unwrap_or_else(|| panic!("{module} is not listed"));
        let depth = inside.iter().filter(|part| *part != "mod").count();
        for name in names_from_root(&std::fs::read_to_string(&file).unwrap(), depth) {
            assert!(order[place..].contains(&name), "{} imports crate::{name}, which is not below it", file.display());
            imports += 1;
        }
    }
    assert!(imports > 200);
}
