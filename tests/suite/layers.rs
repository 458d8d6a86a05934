//! Imports run one way: between the top-level modules in the order of the architecture page's table, and inside each
//! module without a cycle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::support::repository;

/// A scene can be a texture in another, so what a stage holds, and the loading of it, are recursive.
const RECURSION: [(&str, &str); 2] = [("stage::texture", "stage::contents"), ("stage::loader", "stage::assemble")];

/// A module's path from the crate's root.
type Module = Vec<String>;

/// What one file refers to.
#[derive(Default)]
struct Source {
    /// The path behind each name that a `use` brings in.
    aliases: BTreeMap<String, Vec<String>>,
    /// Every path that its code uses. A name that is only exported again is not among them.
    paths: Vec<Vec<String>>,
}

fn source_files(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| source_files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// The paths in the tree of a `use`, such as `a::{self, b::{c, d}}`.
fn expand_use(tree: &str) -> Vec<Vec<String>> {
    let (mut paths, mut prefixes, mut path) = (Vec::new(), Vec::new(), Vec::new());
    let spaced = format!("{tree},").replace("::", " ").replace('{', " { ").replace('}', " , } ").replace(',', " , ");
    let mut words = spaced.split_whitespace();
    let mut has_name = false;
    while let Some(word) = words.next() {
        match word {
            "{" => prefixes.push(path.clone()),
            "}" => _ = prefixes.pop(),
            "as" => _ = words.next(),
            "," => {
                paths.extend(has_name.then(|| path.clone()));
                path = prefixes.last().cloned().unwrap_or_default();
            }
            "self" => {}
            name => path.push(name.to_owned()),
        }
        has_name = !["{", "}", ","].contains(&word);
    }
    paths
}

fn parse(text: &str) -> Source {
    let mut source = Source::default();
    let mut exported = Vec::new();
    let mut code = String::new();
    let mut lines = text.lines().take_while(|line| *line != "#[cfg(test)]").map(str::trim);
    while let Some(line) = lines.next() {
        let Some((visibility, tree)) = line.split_once("use ").filter(|(start, _)| is_visibility(start)) else {
            code.extend([line.split("//").next().unwrap(), "\n"]);
            continue;
        };
        let mut tree = tree.to_owned();
        while !tree.ends_with(';') {
            tree += lines.next().unwrap();
        }
        for path in expand_use(tree.trim_end_matches(';')) {
            source.aliases.insert(path.last().unwrap().clone(), path.clone());
            if visibility.is_empty() { &mut source.paths } else { &mut exported }.push(path);
        }
    }
    let words = code.split(|c: char| !(c.is_alphanumeric() || c == '_' || c == ':'));
    let inline: Vec<Vec<String>> =
        words.map(|word| word.trim_matches(':').split("::").map(String::from).collect()).collect();
    source.paths.extend(exported.into_iter().filter(|path| inline.iter().any(|used| used.first() == path.last())));
    source.paths.extend(inline.into_iter().filter(|path| path.len() > 1));
    source
}

fn is_visibility(text: &str) -> bool {
    ["", "pub ", "pub(crate) ", "pub(super) "].contains(&text)
}

/// The module whose own file defines what `path` means in the module `from`.
fn resolve(sources: &BTreeMap<Module, Source>, from: &Module, path: &[String]) -> Module {
    let mut module = from.clone();
    for name in path {
        let child = [&module[..], std::slice::from_ref(name)].concat();
        match (name.as_str(), sources[&module].aliases.get(name)) {
            ("crate", _) => module.clear(),
            ("super", _) => _ = module.pop(),
            _ if sources.contains_key(&child) => module = child,
            (_, Some(target)) if target[0] != *name => {
                module = resolve(sources, &module, target);
                // What follows a type is one of its own functions or variants.
                if module.last() != Some(name) {
                    break;
                }
            }
            _ => break,
        }
    }
    module
}

/// Each pair of files of which the first uses the second.
fn imports() -> BTreeSet<(Module, Module)> {
    let mut sources = BTreeMap::new();
    for file in source_files(&repository("src")) {
        let inside = file.strip_prefix(repository("src")).unwrap().with_extension("");
        let parts = inside.iter().map(|part| part.to_str().unwrap().to_owned());
        let module: Module = parts.filter(|part| part != "mod" && part != "lib").collect();
        sources.insert(module, parse(&std::fs::read_to_string(&file).unwrap()));
    }
    let mut imports = BTreeSet::new();
    for (module, source) in &sources {
        imports.extend(source.paths.iter().map(|path| (module.clone(), resolve(&sources, module, path))));
    }
    imports.retain(|(from, to)| from != to && !from.is_empty() && !to.is_empty());
    assert!(imports.len() > 800, "only {} imports were found", imports.len());
    imports
}

/// The top-level modules in the table, from the top down.
fn documented_order() -> Vec<String> {
    let page = std::fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let table = page.split("\n\n").find(|block| block.starts_with("| In `src/`")).unwrap();
    let first_cells = table.lines().skip(2).map(|row| row.split('|').nth(1).unwrap());
    let names = first_cells.flat_map(|cell| cell.split('`').skip(1).step_by(2));
    names.map(|name| name.trim_end_matches('/').trim_end_matches(".rs").to_owned()).collect()
}

#[test]
fn each_module_imports_only_those_below_it() {
    let order = documented_order();
    for (from, to) in imports() {
        let place = order.iter().position(|name| *name == from[0]);
        let place = place.unwrap_or_else(|| panic!("{} is not listed", from[0]));
        assert!(
            order[place..].contains(&to[0]),
            "{} imports {}, which is not below it",
            from.join("::"),
            to.join("::")
        );
    }
}

#[test]
fn inside_a_module_no_files_or_folders_import_each_other_in_a_circle() {
    // An import counts between the two neighbours in one folder that it leads from and to. `mod.rs` is one of those.
    let mut edges = BTreeSet::new();
    for (from, to) in imports() {
        if !RECURSION.contains(&(&from.join("::"), &to.join("::"))) {
            let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
            let neighbour = |module: &Module| match module.get(shared) {
                Some(_) => module[..=shared].join("/"),
                None => format!("{}/mod", module.join("/")),
            };
            edges.insert((neighbour(&from), neighbour(&to)));
        }
    }
    // What is left, once all that begins or ends a chain has been taken away, lies on a circle.
    loop {
        let (importers, imported): (BTreeSet<String>, BTreeSet<String>) = edges.iter().cloned().unzip();
        let before = edges.len();
        edges.retain(|(from, to)| imported.contains(from) && importers.contains(to));
        if edges.len() == before {
            break;
        }
    }
    let circles: Vec<String> = edges.iter().map(|(from, to)| format!("{from} -> {to}")).collect();
    assert!(circles.is_empty(), "these imports form circles:\n{}", circles.join("\n"));
}
