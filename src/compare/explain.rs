//! Why two pictures differ, from the notes that they carry.

use std::collections::{BTreeMap, BTreeSet};

use toml::Value;

use crate::picture::Notes;

/// A line for each scene key, file and driver that both pictures tell of and that differs.
pub fn changes(expected: &Notes, actual: &Notes) -> Vec<String> {
    let mut changes = Vec::new();
    if let (Some(old), Some(new)) = (keys(expected), keys(actual)) {
        for key in old.keys().chain(new.keys()).collect::<BTreeSet<_>>() {
            let [old, new] = [&old, &new].map(|keys| keys.get(key).map_or("(none)", String::as_str));
            if old != new {
                changes.push(format!("{key}: {old} -> {new}"));
            }
        }
    }
    let (old, new) = (files(expected), files(actual));
    let edited = old.iter().filter(|(name, crc)| new.get(*name).is_some_and(|other| other != *crc));
    changes.extend(edited.map(|(name, _)| format!("file {name}: its contents changed")));
    if let Some((old, new)) = expected.driver.as_ref().zip(actual.driver.as_ref()).filter(|(old, new)| old != new) {
        changes.push(format!("driver: {old} -> {new}"));
    }
    // The notes come from files, and must not be able to drive a terminal.
    changes.iter().map(|change| change.replace(char::is_control, " ")).collect()
}

fn files(notes: &Notes) -> BTreeMap<&str, &str> {
    notes
        .files
        .iter()
        .flat_map(|files| files.lines())
        .filter_map(|line| line.split_once(' '))
        .map(|(crc, name)| (name, crc))
        .collect()
}

fn keys(notes: &Notes) -> Option<BTreeMap<String, String>> {
    let mut keys = BTreeMap::new();
    let scene: toml::Table = notes.scene.as_ref()?.parse().ok()?;
    scene.iter().for_each(|(key, value)| flatten(key.clone(), value, &mut keys));
    Some(keys)
}

fn flatten(key: String, value: &Value, keys: &mut BTreeMap<String, String>) {
    match value {
        Value::Table(table) => table.iter().for_each(|(name, value)| flatten(format!("{key}.{name}"), value, keys)),
        Value::Array(items) if items.first().is_some_and(Value::is_table) => {
            for (index, item) in items.iter().enumerate() {
                flatten(if items.len() > 1 { format!("{key}[{index}]") } else { key.clone() }, item, keys);
            }
        }
        _ => drop(keys.insert(key, show(value))),
    }
}

fn show(value: &Value) -> String {
    match value {
        Value::Float(number) => number.to_string(),
        Value::String(text) => text.clone(),
        Value::Array(items) => format!("[{}]", items.iter().map(show).collect::<Vec<_>>().join(", ")),
        other => other.to_string(),
    }
}
