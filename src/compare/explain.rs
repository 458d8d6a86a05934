//! Why two pictures differ, from the metadata that they carry.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use toml::Value;

use crate::picture::Metadata;
use crate::revision::{Correction, Revision};
use crate::scene;

/// Each dotted key with its value.
type Keys = BTreeMap<String, String>;

/// What both pictures tell of, and that differs.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    /// A line for each scene key, each file, each correction of the renderer, and the driver.
    pub lines: Vec<String>,
    /// The keys and files among those that can change a picture.
    pub inputs: Vec<String>,
    /// The scenes and their files are known to be alike, and the drivers are not.
    pub is_only_the_driver: bool,
}

/// How the line for a correction begins.
const CORRECTED: &str = "the renderer was corrected";

impl Changes {
    /// A correction only may have changed a picture of its kind. For one that passes, it is no news.
    pub fn forget_corrections(&mut self) {
        self.lines.retain(|line| !line.starts_with(CORRECTED));
    }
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
            _ if architecture_change(expected, actual).is_some() => Self::Different,
            (Some(old), Some(new)) if without_cpu(old) == without_cpu(new) => Self::Same,
            _ => Self::Different,
        }
    }
}

/// Even the width of the CPU's vectors is the same.
pub fn is_exactly_the_same_driver(expected: &Metadata, actual: &Metadata) -> bool {
    expected.driver == actual.driver && architecture_change(expected, actual).is_none()
}

/// llvmpipe's name holds the width of the CPU's vectors.
fn without_cpu(driver: &str) -> String {
    [128, 256, 512].iter().fold(driver.to_owned(), |name, bits| name.replace(&format!(", {bits} bits"), ""))
}

/// The two CPU architectures, if they are known to differ. llvmpipe generates other code for each, under one name.
fn architecture_change<'a>(expected: &'a Metadata, actual: &'a Metadata) -> Option<(&'a str, &'a str)> {
    architecture(expected).zip(architecture(actual)).filter(|(old, new)| old != new)
}

fn architecture(metadata: &Metadata) -> Option<&str> {
    // An older picture does not say, but llvmpipe has vectors this wide only on x86.
    let driver = metadata.driver.as_deref()?;
    let has_wide_vectors = driver.contains(", 256 bits") || driver.contains(", 512 bits");
    metadata.architecture.as_deref().or(has_wide_vectors.then_some("x86_64"))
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
                if !key.starts_with("check.") {
                    inputs.push(key.clone());
                }
            }
        }
    }
    let (old, new) = (files(expected), files(actual));
    for (name, crc) in &old {
        if let Some(other) = new.get(name)
            && other != crc
        {
            changes.push(format!("file {name}: its contents changed"));
            inputs.push((*name).to_owned());
        }
    }
    let corrections = corrections(expected, actual);
    for correction in &corrections {
        changes.push(format!("{CORRECTED}: {}", correction.explanation()));
    }
    let drivers = expected.driver.as_ref().zip(actual.driver.as_ref()).filter(|(old, new)| old != new);
    changes.extend(drivers.map(|(old, new)| format!("driver: {old} -> {new}")));
    let architectures = architecture_change(expected, actual);
    changes.extend(architectures.map(|(old, new)| format!("CPU: {old} -> {new}")));
    let is_another_driver = drivers.is_some() || architectures.is_some();
    let is_all_else_alike = are_scenes_known && inputs.is_empty() && old == new && corrections.is_empty();
    let is_only_the_driver = is_another_driver && is_all_else_alike;

    Changes { lines: without_controls(&changes), inputs: without_controls(&inputs), is_only_the_driver }
}

/// Those that the actual picture has had, and the expected one was drawn too early for.
fn corrections(expected: &Metadata, actual: &Metadata) -> Vec<Correction> {
    // Without its driver, it is someone else's picture or has lost its text, and its age is unknown.
    if expected.driver.is_none() {
        return Vec::new();
    }
    let [old, new] = [expected, actual].map(|it| Revision::parse(it.revision.as_deref().unwrap_or_default()));
    new.corrections_after(&old)
}

/// Metadata comes from files, and must not be able to drive a terminal.
fn without_controls(texts: &[String]) -> Vec<String> {
    texts.iter().map(|text| text.replace(char::is_control, " ")).collect()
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
    let mut checksums = BTreeMap::new();
    for line in metadata.files.as_deref().unwrap_or_default().lines() {
        if let Some((crc, name)) = line.split_once(' ') {
            checksums.insert(name, crc);
        }
    }
    checksums
}

fn keys(metadata: &Metadata) -> Option<Keys> {
    Some(flatten_scene(&metadata.scene.as_ref()?.parse().ok()?))
}

fn flatten_scene(scene: &toml::Table) -> Keys {
    let mut keys = Keys::new();
    for (key, value) in scene {
        flatten(key.clone(), value, &mut keys);
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    fn llvmpipe(bits: u32, architecture: Option<&str>) -> Metadata {
        let driver = format!("llvmpipe (LLVM 15.0.6, {bits} bits), 4.5 (Core Profile) Mesa 22.3.6");
        Metadata { driver: Some(driver), architecture: architecture.map(str::to_owned), ..Metadata::default() }
    }

    #[test]
    fn llvmpipe_on_another_architecture_is_another_driver() {
        let (arm, x86) = (llvmpipe(128, Some("aarch64")), llvmpipe(128, Some("x86_64")));
        assert_eq!(Drivers::of(&x86, &arm), Drivers::Different);
        assert_eq!(Drivers::of(&x86, &llvmpipe(256, Some("x86_64"))), Drivers::Same);
        assert_eq!(changes(&x86, &arm).lines, ["CPU: x86_64 -> aarch64"]);
        assert!(!is_exactly_the_same_driver(&x86, &arm));
    }

    #[test]
    fn only_a_golden_from_before_a_correction_is_told_of_it() {
        let drawn = |revision: Option<&str>| Metadata { revision: revision.map(str::to_owned), ..llvmpipe(256, None) };
        let glass = drawn(Some("1 traced-glass from-a-later-release"));
        assert_eq!(corrections(&drawn(None), &glass), [Correction::TracedGlass]);
        // This scene has gained its glass since.
        assert_eq!(corrections(&drawn(Some("1")), &glass), []);
        assert_eq!(corrections(&drawn(None), &drawn(Some("1"))), []);
        assert_eq!(corrections(&Metadata::default(), &glass), []);
    }

    #[test]
    fn a_picture_that_passes_is_not_told_of_a_correction() {
        use crate::compare::{Rule, compare};
        use crate::picture::{Layout, Picture};
        let picture = |grey: u8, revision: &str| Picture {
            metadata: Metadata { revision: Some(revision.to_owned()), ..llvmpipe(256, None) },
            ..Picture::new(8, 8, Layout::Grey8, vec![grey; 64])
        };
        let told = |grey| compare(&picture(0, "0"), &picture(grey, "1 webgl"), Rule::default()).changes.lines.len();
        assert_eq!([told(0), told(255)], [0, 1]);
    }

    #[test]
    fn a_golden_that_names_no_architecture_is_still_strict_where_it_was_made() {
        let (arm, x86) = (llvmpipe(128, Some("aarch64")), llvmpipe(256, Some("x86_64")));
        assert_eq!(Drivers::of(&llvmpipe(256, None), &x86), Drivers::Same);
        assert_eq!(Drivers::of(&llvmpipe(128, None), &arm), Drivers::Same);
        assert_eq!(Drivers::of(&llvmpipe(256, None), &arm), Drivers::Different);
    }
}
