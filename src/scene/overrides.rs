//! Changes to a scene that come from outside its file.

use super::error::SceneError;
use super::node::{Node, Value};
use super::origin::Origin;
use super::parse;
use super::paths::Rebase;
use super::style::BuiltinScene;

/// One change. File names in it are relative to the current folder.
#[derive(Clone, Debug)]
pub struct Override {
    pub(super) path: Vec<String>,
    pub(super) node: Node,
    pub(super) action: Action,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Set,
    /// Leaves alone what the scene already has.
    Add,
    /// The same, and leaves alone what the scene has turned off.
    Default,
    /// The node is a list of values to sweep.
    Sweep,
}

impl Override {
    fn new(key: &str, node: Node, action: Action) -> Result<Self, SceneError> {
        Ok(Self { path: parse::key_path(key, &node.origin)?, node, action })
    }

    /// Sets a key to TOML, or to a bare word. `source` is what messages call this override.
    pub fn set(source: &str, key: &str, value: &str) -> Result<Self, SceneError> {
        Self::new(key, parse::value(value, source)?, Action::Set)
    }

    /// Sets a key to this very text, whatever it looks like.
    pub fn text(source: &str, key: &str, text: &str) -> Result<Self, SceneError> {
        let origin = Origin::without_line(source);
        Self::new(key, Node::new(Value::Text(text.to_owned()), &origin), Action::Set)
    }

    /// Merges a style's keys into a material.
    pub fn preset(key: &str, style: super::Style) -> Result<Self, SceneError> {
        Self::new(key, style.preset()?, Action::Set)
    }

    /// Gives the scene a table unless it has one.
    pub fn add(source: &str, key: &str, table: &str) -> Result<Self, SceneError> {
        Self::new(key, parse::value(table, source)?, Action::Add)
    }

    /// Sets a key to TOML, unless the scene gives it.
    pub fn default(source: &str, key: &str, value: &str) -> Result<Self, SceneError> {
        Self::new(key, parse::value(value, source)?, Action::Default)
    }

    /// The keys of a built-in scene, each of which gives way to the scene's own.
    pub fn builtin(scene: &BuiltinScene) -> Result<Vec<Self>, SceneError> {
        let mut overrides = Vec::new();
        for (table, node) in parse::document(scene.text, scene.name, &Rebase::default())?.entries() {
            // A scene's own floor or shadows replace these whole.
            if table == "plane" || node.entries().is_empty() {
                overrides.push(Self::new(table, node.clone(), Action::Default)?);
                continue;
            }
            for (key, node) in node.entries() {
                overrides.push(Self::new(&format!("{table}.{key}"), node.clone(), Action::Default)?);
            }
        }
        Ok(overrides)
    }

    /// Sweeps a key over values that are separated by commas outside brackets and quotes.
    pub fn sweep(source: &str, key: &str, values: &str) -> Result<Self, SceneError> {
        let parts = split_at_commas(values).into_iter();
        let items = parts.map(|part| parse::value(part.trim(), source)).collect::<Result<_, _>>()?;
        Self::new(key, Node::new(Value::List(items), &Origin::without_line(source)), Action::Sweep)
    }

    /// Sets a key to a JSON value. `null` removes, as `false` does.
    pub fn json(source: &str, key: &str, value: &serde_json::Value) -> Result<Self, SceneError> {
        Self::new(key, from_json(value, &Origin::without_line(source)), Action::Set)
    }
}

/// Commas inside brackets and quotes do not count.
fn split_at_commas(text: &str) -> Vec<&str> {
    let (mut parts, mut start) = (Vec::new(), 0);
    let (mut depth, mut quote) = (0, None);
    for (at, c) in text.char_indices() {
        match (c, quote) {
            ('"' | '\'', None) => quote = Some(c),
            (_, Some(open)) if c == open => quote = None,
            ('[' | '{' | '(', None) => depth += 1,
            (']' | '}' | ')', None) => depth -= 1,
            (',', None) if depth == 0 => {
                parts.push(&text[start..at]);
                start = at + 1;
            }
            _ => {}
        }
    }
    parts.push(&text[start..]);
    parts
}

fn from_json(value: &serde_json::Value, origin: &Origin) -> Node {
    use serde_json::Value as Json;
    let value = match value {
        Json::Null => Value::Bool(false),
        Json::Bool(value) => Value::Bool(*value),
        Json::Number(number) => Value::Number(number.as_f64().unwrap_or(f64::NAN)),
        Json::String(text) => Value::Text(text.clone()),
        Json::Array(items) => Value::List(items.iter().map(|item| from_json(item, origin)).collect()),
        Json::Object(entries) => {
            Value::Table(entries.iter().map(|(key, value)| (key.clone(), from_json(value, origin))).collect())
        }
    };
    Node::new(value, origin)
}
