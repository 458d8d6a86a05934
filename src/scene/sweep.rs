//! Keys that take several values, one combination for each picture.

use std::path::Path;

use super::error::SceneError;
use super::node::{Node, Value};
use super::parse;
use super::paths::Rebase;

#[derive(Clone, Debug, Default)]
pub struct Sweep {
    /// The last axis changes fastest.
    pub axes: Vec<Axis>,
}

#[derive(Clone, Debug)]
pub struct Axis {
    pub path: Vec<String>,
    pub values: Vec<Node>,
}

impl Sweep {
    /// Adds the keys of a `[sweep]` table, whether quoted whole or written as nested tables.
    pub fn extend(&mut self, prefix: &str, node: Node, rebase: &Rebase) -> Result<(), SceneError> {
        match node.value {
            Value::Bool(false) if prefix.is_empty() => self.axes.clear(),
            Value::Table(entries) => {
                for (key, node) in entries {
                    self.extend(&format!("{prefix}.{key}"), node, rebase)?;
                }
            }
            _ if prefix.is_empty() => return Err(SceneError::at(&node.origin, "sweep", "expected a table")),
            _ => self.add(parse::key_path(prefix, &node.origin)?, node, rebase)?,
        }
        Ok(())
    }

    pub fn add(&mut self, path: Vec<String>, list: Node, rebase: &Rebase) -> Result<(), SceneError> {
        let fail = |message| Err(SceneError::at(&list.origin, &format!("sweep.{}", path.join(".")), message));
        if ["extends", "sweep"].contains(&path[0].as_str()) {
            return fail("this key cannot be swept");
        }
        let values = match list.value {
            Value::List(values) if !values.is_empty() => values,
            _ => return fail("expected a list of one or more values"),
        };
        let values = values.into_iter().map(|node| parse::canonical(&path, node, rebase)).collect::<Result<_, _>>()?;
        self.remove(&path);
        self.axes.push(Axis { path, values });
        Ok(())
    }

    pub fn remove(&mut self, path: &[String]) {
        self.axes.retain(|axis| axis.path != path);
    }

    pub fn combinations(&self) -> u64 {
        self.axes.iter().fold(1, |count: u64, axis| count.saturating_mul(axis.values.len() as u64))
    }

    /// Each axis with its value in combination `index`.
    pub fn choices(&self, index: usize) -> impl Iterator<Item = (&Axis, &Node)> {
        let mut stride = self.combinations() as usize;
        self.axes.iter().map(move |axis| {
            stride /= axis.values.len();
            (axis, &axis.values[index / stride % axis.values.len()])
        })
    }
}

/// A value as a caption or a file name shows it.
pub fn label(node: &Node) -> String {
    match &node.value {
        Value::Text(text) if Path::new(text).has_root() => super::portable(text, Path::new("/")),
        Value::Text(text) => text.clone(),
        Value::List(items) => items.iter().map(label).collect::<Vec<_>>().join(","),
        Value::Table(entries) if entries.is_empty() => "true".into(),
        Value::Table(entries) => entries.iter().map(|(_, node)| label(node)).collect::<Vec<_>>().join(","),
        _ => node.to_toml().to_string(),
    }
}
