//! TOML text to a [`Node`] tree in canonical form: one spelling of each key, shorthands written out,
//! and paths made relative to the scene's own folder.

use std::collections::HashMap;
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::error::SceneError;
use super::hints;
use super::material::MapSlot;
use super::node::{Node, Value, plain_name};
use super::origin::Origin;
use super::paths::{BUFFER, Rebase};

/// Keys whose text, or list of texts, names files.
const FILE_KEYS: [&str; 7] = ["backdrop", "source", "common", "faces", "mask", "fragment_shader", "vertex_shader"];
/// No table has nearly this many keys; merging one that did would take quadratic time.
const MAX_KEYS: usize = 256;
/// No key has nearly this many parts; each is a level of recursion.
const MAX_PARTS: usize = 16;

/// Parses a scene file.
pub fn document(text: &str, source: &str, rebase: &Rebase) -> Result<Node, SceneError> {
    let reader = TomlReader::new(text, source, true);
    let table = DeTable::parse(text).map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start);
        let origin = reader.origin(offset);
        let line = text.lines().nth(origin.line.unwrap_or(1) - 1).unwrap_or_default();
        SceneError::at(&origin, "", hints::explain(line, error.message()))
    })?;
    let mut root = reader.node(&Spanned::new(0..0, DeValue::Table(table.into_inner())))?;
    root.origin.line = None;
    canonical(&[], root, rebase)
}

/// Parses the value of `--set`: TOML if it is that, and otherwise a bare word.
pub fn value(text: &str, source: &str) -> Result<Node, SceneError> {
    let reader = TomlReader::new(text, source, false);
    match DeValue::parse(text.trim()) {
        Ok(value) => reader.node(&value),
        Err(error) if text.trim_start().starts_with(['[', '{']) => {
            Err(SceneError::at(&reader.origin(0), "", hints::explain(text, error.message())))
        }
        Err(_) => Ok(Node::new(Value::Text(text.to_owned()), &reader.origin(0))),
    }
}

/// Splits `light[1].Colour` into canonical parts.
pub fn key_path(key: &str, origin: &Origin) -> Result<Vec<String>, SceneError> {
    let mut path = Vec::new();
    for part in key.split(['.', '[', ']']).map(str::trim).filter(|part| !part.is_empty()) {
        path.push(canonical_key(&path, part));
    }
    if path.is_empty() || path.len() > MAX_PARTS {
        return Err(SceneError::at(origin, "", "expected a key such as `torus.minor_radius`"));
    }
    Ok(path)
}

fn canonical_key(parent: &[String], key: &str) -> String {
    // These hold the user's own names, where case counts.
    let keeps_case = parent.last().is_some_and(|name| ["uniforms", "defines", "buffers"].contains(&name.as_str()));
    if keeps_case { key.to_owned() } else { plain_name(key) }
}

/// Puts `node`, which stands at `path` in a scene, into canonical form.
pub fn canonical(path: &[String], node: Node, rebase: &Rebase) -> Result<Node, SceneError> {
    let Node { value, origin } = node;
    let value = match value {
        Value::Text(text) => match meaning_of_text(path, &text) {
            Text::Plain => Value::Text(text),
            Text::FileName => Value::Text(rebase.apply(&text)),
            Text::ShortForSource => {
                let source = Node::new(Value::Text(rebase.apply(&text)), &origin);
                Value::Table(vec![("source".into(), source)])
            }
        },
        Value::List(items) => Value::List(canonical_items(path, items, rebase)?),
        // Sweep values are made canonical once their full keys are known.
        Value::Table(entries) if path != ["sweep"] => Value::Table(canonical_entries(path, entries, rebase)?),
        other => other,
    };
    let mut node = Node { value, origin };
    add_buffer_sampling(&mut node);
    Ok(node)
}

/// A buffer is read as Shadertoy reads one unless the scene says otherwise: clamped, and without mip levels.
fn add_buffer_sampling(texture: &mut Node) {
    if !matches!(texture.get("source"), Some(Node { value: Value::Text(name), .. }) if name.starts_with(BUFFER)) {
        return;
    }
    for (key, value) in [("wrap", "clamp"), ("min_filter", "linear")] {
        if texture.get(key).is_none() {
            texture.insert(key, Node::new(Value::Text(value.into()), &texture.origin));
        }
    }
}

/// What a text in a scene stands for.
enum Text {
    Plain,
    FileName,
    /// A table with only a `source`.
    ShortForSource,
}

fn meaning_of_text(path: &[String], text: &str) -> Text {
    let (key, parent) = key_and_parent(path);
    if parent == "defines" {
        return Text::Plain;
    } else if parent == "buffers" {
        return Text::ShortForSource;
    } else if parent == "uniforms" {
        let is_color = csscolorparser::parse(text).is_ok();
        return if is_color { Text::Plain } else { Text::ShortForSource };
    }
    let is_map = MapSlot::ALL.iter().any(|slot| slot.key() == key);
    if is_map || key == "environment" || key == "mesh" || key == "canvas" {
        Text::ShortForSource
    } else if FILE_KEYS.contains(&key) {
        Text::FileName
    } else {
        Text::Plain
    }
}

/// The last two names of a path, passing over the numbers of list items.
fn key_and_parent(path: &[String]) -> (&str, &str) {
    let mut names = path.iter().rev().map(String::as_str).filter(|name| name.parse::<usize>().is_err());
    let key = names.next().unwrap_or_default();
    let parent = names.next().unwrap_or_default();
    (key, parent)
}

fn canonical_items(path: &[String], items: Vec<Node>, rebase: &Rebase) -> Result<Vec<Node>, SceneError> {
    // A `mipmaps` text names a method, but the items of its list are files, like a `source`.
    let source = ["source".to_owned()];
    let (key, _) = key_and_parent(path);
    let path = if key == "mipmaps" { &source } else { path };
    items.into_iter().map(|item| canonical(path, item, rebase)).collect()
}

fn canonical_entries(
    path: &[String],
    entries: Vec<(String, Node)>,
    rebase: &Rebase,
) -> Result<Vec<(String, Node)>, SceneError> {
    let mut spellings = HashMap::new();
    let mut done = Vec::new();
    for (written, node) in entries {
        let key = canonical_key(path, &written);
        let path = [path, std::slice::from_ref(&key)].concat();
        if let Some(first) = spellings.insert(key.clone(), written.clone()) {
            let message = format!("the key is given twice, spelled `{first}` and `{written}`; remove one");
            return Err(SceneError::at(&node.origin, &path.join("."), message));
        }
        done.push((key, canonical(&path, node, rebase)?));
    }
    Ok(done)
}

struct TomlReader<'a> {
    text: &'a str,
    source: Arc<str>,
    /// Byte offsets of the line ends, when the text is a file.
    line_ends: Option<Vec<usize>>,
}

impl<'a> TomlReader<'a> {
    fn new(text: &'a str, source: &str, is_file: bool) -> Self {
        let line_ends = is_file.then(|| text.match_indices('\n').map(|(offset, _)| offset).collect());
        Self { text, source: source.into(), line_ends }
    }

    fn origin(&self, offset: usize) -> Origin {
        let line = self.line_ends.as_ref().map(|ends| ends.partition_point(|&end| end < offset) + 1);
        Origin { source: self.source.clone(), line }
    }

    fn node(&self, spanned: &Spanned<DeValue<'_>>) -> Result<Node, SceneError> {
        let origin = self.origin(spanned.span().start);
        let fail = |message: &str| SceneError::at(&origin, "", message);
        let value = match spanned.get_ref() {
            DeValue::Boolean(value) => Value::Bool(*value),
            DeValue::Integer(n) => {
                Value::Number(i128::from_str_radix(n.as_str(), n.radix()).map_or(f64::INFINITY, |n| n as f64))
            }
            DeValue::Float(n) => Value::Number(n.as_str().parse().unwrap_or(f64::NAN)),
            DeValue::Datetime(date) => Value::Text(date.to_string()),
            // `"textures\new.png"` is valid TOML, with a line feed in it.
            DeValue::String(text) if text.contains(char::is_control) => {
                let written = self.text.get(spanned.span()).unwrap_or_default();
                return Err(fail(&format!("{}: {}", hints::excerpt(written), hints::BACKSLASH)));
            }
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Array(items) => Value::List(items.iter().map(|item| self.node(item)).collect::<Result<_, _>>()?),
            DeValue::Table(table) if table.len() > MAX_KEYS => {
                return Err(fail(&format!("a table has more keys than the limit of {MAX_KEYS}")));
            }
            DeValue::Table(table) => {
                let mut entries = Vec::new();
                for (key, value) in table {
                    entries.push((key.get_ref().to_string(), self.node(value)?));
                }
                Value::Table(entries)
            }
        };
        Ok(Node { value, origin })
    }
}
