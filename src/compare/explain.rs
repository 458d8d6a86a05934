//! Why two pictures differ, from the notes that they carry.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use toml::Value;

use crate::picture::Metadata;
use crate::scene;

/// Each dotted key with its value.
type Keys = BTreeMap<String, String>;

/// What both pictures tell of, and that differs.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    /// A line for each scene key, each file, and the driver.
    pub lines: Vec<String>,
    /// The keys and files among those that can change a picture.
    pub inputs: Vec<String>,
    /// The scenes and their files are known to be alike, and the drivers are not.
    pub is_only_the_driver: bool,
}

/// What two pictures tell of the drivers that drew them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Drivers {
    Same,
    Different,
    ExpectedUnknown,
    ActualUnknown,
}

impl Drivers {
    pub fn of(expected: &Metadata, actual: &Metadata) -> Self {
        match (&expected.driver, &actual.driver) {
            (None, _) => Self::ExpectedUnknown,
            (_, None) => Self::ActualUnknown,
            (Some(old), Some(new)) if without_cpu(old) == without_cpu(new) => Self::Same,
            _ => Self::Different,
        }
    }
}

/// llvmpipe's name holds the width of the CPU's vectors.
fn without_cpu(driver: &str) -> String {
    [128, 256, 512].iter().fold(driver.to_owned(), |name, bits| name.replace(&format!(", {bits} bits"), ""))
}

pub fn changes(expected: &Metadata, actual: &Metadata) -> Changes {
    let (mut changes, mut inputs) = (Vec::new(), Vec::new());
    let scenes = keys(expected).zip(keys(actual));
    let are_scenes_known = scenes.is_some();
    if let Some((old, new)) = scenes {
        for key in old.keys().chain(new.keys()).collect::<BTreeSet<_>>() {
            if is_only_new(key, &old, &new) || is_only_new(key, &new, &old) {
                continue;
            }
            let [old, new] = [&old, &new].map(|keys| keys.get(key).map_or("(none)", String::as_str));
            if old != new {
                changes.push(format!("{key}: {old} -> {new}"));
                inputs.extend((!key.starts_with("check.")).then(|| key.clone()));
            }
        }
    }
    let (old, new) = (files(expected), files(actual));
    for (name, _) in old.iter().filter(|(name, crc)| new.get(*name).is_some_and(|other| other != *crc)) {
        changes.push(format!("file {name}: its contents changed"));
        inputs.push((*name).to_owned());
    }
    let drivers = expected.driver.as_ref().zip(actual.driver.as_ref()).filter(|(old, new)| old != new);
    changes.extend(drivers.map(|(old, new)| format!("driver: {old} -> {new}")));
    let is_only_the_driver = drivers.is_some() && are_scenes_known && inputs.is_empty() && old == new;
    // The notes come from files, and must not be able to drive a terminal.
    let harmless = |texts: Vec<String>| texts.iter().map(|text| text.replace(char::is_control, " ")).collect();
    Changes { lines: harmless(changes), inputs: harmless(inputs), is_only_the_driver }
}

/// Whether a key is at its default in one scene, and the other has its table but was written before the key existed.
fn is_only_new(key: &str, older: &Keys, newer: &Keys) -> bool {
    static DEFAULTS: LazyLock<Keys> = LazyLock::new(|| flatten_scene(&scene::defaults()));
    let Some((table, _)) = key.rsplit_once('.').filter(|_| !older.contains_key(key)) else { return false };
    let has_table = older.keys().any(|other| other.strip_prefix(table).is_some_and(|rest| rest.starts_with('.')));
    // `light[1].angle` has the default of `light.angle`.
    let without_number: String = key.split(['[', ']']).step_by(2).collect();
    has_table && newer.get(key) == DEFAULTS.get(&without_number)
}

fn files(metadata: &Metadata) -> BTreeMap<&str, &str> {
    metadata
        .files
        .iter()
        .flat_map(|files| files.lines())
        .filter_map(|line| line.split_once(' '))
        .map(|(crc, name)| (name, crc))
        .collect()
}

fn keys(metadata: &Metadata) -> Option<Keys> {
    Some(flatten_scene(&metadata.scene.as_ref()?.parse().ok()?))
}

fn flatten_scene(scene: &toml::Table) -> Keys {
    let mut keys = Keys::new();
    scene.iter().for_each(|(key, value)| flatten(key.clone(), value, &mut keys));
    keys
}

fn flatten(key: String, value: &Value, keys: &mut Keys) {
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
