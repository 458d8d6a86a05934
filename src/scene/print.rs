//! Writes a resolved scene as TOML that reads back as the same scene.

use std::fmt::Write;
use std::path::Path;

use toml::{Table, Value};

use super::node::Node;
use super::sweep::Sweep;
use super::{Environment, Plane, Tables, ToneMap, paths};

pub fn table(tables: &Tables) -> Table {
    let mut root = Table::try_from(tables).expect("the scene types hold only what TOML can");
    let shared = root["material"].as_table().cloned().unwrap_or_default();
    for kind in ["torus", "mesh"] {
        for object in root[kind].as_array_mut().into_iter().flatten().filter_map(Value::as_table_mut) {
            let own = object.remove("material").and_then(|own| Some(difference(own.as_table()?, &shared)));
            if let Some(own) = own.filter(|own| !own.is_empty()) {
                object.insert("material".into(), own.into());
            }
        }
    }
    // What the scene took away from its style must stay away when the style is applied again.
    if let (Ok(preset), Some(material)) = (tables.style.preset(), root["material"].as_table_mut()) {
        for (key, _) in preset.entries() {
            material.entry(key).or_insert(false.into());
        }
    }
    let would_get_the_studio = tables.has_pbr() && tables.light.is_empty();
    if would_get_the_studio && tables.environment.is_none() {
        root.insert("environment".into(), false.into());
    }
    for (key, has_default) in [("torus", tables.mesh.is_empty()), ("light", true), ("mesh", false), ("plane", false)] {
        match root[key].as_array().map(Vec::as_slice) {
            Some([]) if has_default => root[key] = false.into(),
            Some([]) => root.retain(|name, _| name != key),
            Some([only]) if key != "mesh" => root[key] = only.clone(),
            _ => {}
        }
    }
    root
}

/// A scene of every table that may gain keys, with each key at its default.
pub fn defaults() -> Table {
    let mut tables =
        Tables { environment: Some(Environment::default()), plane: vec![Plane::default()], ..Tables::default() };
    tables.image.tone_map = Some(ToneMap::None);
    tables.material.fill_file_values();
    tables.plane[0].material.fill_file_values();
    table(&tables)
}

/// The keys that turn `shared` into `own`.
fn difference(own: &Table, shared: &Table) -> Table {
    let mut keys = Table::new();
    for (key, value) in own {
        if shared.get(key) != Some(value) {
            keys.insert(key.clone(), value.clone());
        }
    }
    for key in shared.keys() {
        if !own.contains_key(key) {
            keys.insert(key.clone(), false.into());
        }
    }
    keys
}

/// Adds the sweep. Tables that it changes go back to how they were written, because a default that is
/// filled in would override a swept style, or pin a swept light to view space.
pub fn with_sweep(mut root: Table, written: &Node, sweep: &Sweep) -> Table {
    const LAYERED: [&str; 9] = ["style", "material", "torus", "mesh", "plane", "environment", "ssao", "light", "image"];
    let mut axes = Table::new();
    for axis in &sweep.axes {
        let first = [axis.path[0].as_str()];
        let keys: &[&str] = match first[0] {
            "image" => &["ssao"],
            key if LAYERED.contains(&key) => &LAYERED,
            _ => &first,
        };
        for key in keys {
            match written.get(key) {
                Some(node) => drop(root.insert((*key).into(), node.to_toml())),
                None => root.retain(|name, _| name != *key),
            }
        }
        axes.insert(axis.path.join("."), Value::Array(axis.values.iter().map(Node::to_toml).collect()));
    }
    if !axes.is_empty() {
        root.insert("sweep".into(), axes.into());
    }
    root
}

pub fn portable(mut root: Table, folder: &Path) -> Table {
    fn visit(value: &mut Value, folder: &Path) {
        match value {
            Value::String(text) => *text = paths::portable(text, folder),
            Value::Array(items) => items.iter_mut().for_each(|item| visit(item, folder)),
            Value::Table(table) => table.iter_mut().for_each(|(_, item)| visit(item, folder)),
            _ => {}
        }
    }
    for (_, value) in root.iter_mut() {
        visit(value, folder);
    }
    root
}

pub fn text(root: &Table) -> String {
    let mut out = String::new();
    section(&mut out, "", root);
    out
}

/// Writes a table's plain keys, then a section for each table in it.
fn section(out: &mut String, prefix: &str, table: &Table) {
    let is_section = |value: &Value| value.is_table() || prefix.is_empty() && is_array_of_tables(value);
    for (key, value) in table.iter().filter(|(_, value)| !is_section(value)) {
        let _ = writeln!(out, "{} = {value}", quoted(key));
    }
    for (key, value) in table.iter().filter(|(_, value)| is_section(value)) {
        let name = format!("{prefix}{}", quoted(key));
        let header = if value.is_array() { format!("[{name}]") } else { name.clone() };
        let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        for item in items.iter().filter_map(Value::as_table) {
            let _ = writeln!(out, "\n[{header}]");
            section(out, &format!("{name}."), item);
        }
    }
}

fn is_array_of_tables(value: &Value) -> bool {
    matches!(value, Value::Array(items) if !items.is_empty() && items.iter().all(Value::is_table))
}

fn quoted(key: &str) -> String {
    let is_bare = !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_bare { key.to_owned() } else { Value::from(key).to_string() }
}
