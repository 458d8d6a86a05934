//! The untyped tree that files and overrides are merged in. Every value remembers where it was written.

use super::error::SceneError;
use super::origin::Origin;

#[derive(Clone, Debug)]
pub struct Node {
    pub value: Value,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub enum Value {
    Bool(bool),
    Number(f64),
    Text(String),
    List(Vec<Node>),
    Table(Vec<(String, Node)>),
}

/// Keys that cannot stand together in one table, so that a later one replaces the other.
const EXCLUSIVE_KEYS: [(&str, &str); 4] =
    [("position", "direction"), ("direction", "position"), ("faces", "source"), ("source", "faces")];

impl Node {
    pub fn new(value: Value, origin: &Origin) -> Self {
        Self { value, origin: origin.clone() }
    }

    pub fn table(origin: &Origin) -> Self {
        Self::new(Value::Table(Vec::new()), origin)
    }

    pub fn entries(&self) -> &[(String, Node)] {
        if let Value::Table(entries) = &self.value { entries } else { &[] }
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        self.entries().iter().find(|(name, _)| name == key).map(|(_, node)| node)
    }

    /// Whether a dotted key has a value, even `false`.
    pub fn gives(&self, path: &[String]) -> bool {
        path.iter().try_fold(self, |node, key| node.get(key)).is_some()
    }

    pub fn get_mut(&mut self, key: &str) -> Option<&mut Node> {
        let Value::Table(entries) = &mut self.value else { return None };
        entries.iter_mut().find(|(name, _)| name == key).map(|(_, node)| node)
    }

    pub fn take(&mut self, key: &str) -> Option<Node> {
        let Value::Table(entries) = &mut self.value else { return None };
        let index = entries.iter().position(|(name, _)| name == key)?;
        Some(entries.remove(index).1)
    }

    pub fn insert(&mut self, key: &str, node: Node) {
        if let Some(slot) = self.get_mut(key) {
            *slot = node;
        } else if let Value::Table(entries) = &mut self.value {
            entries.push((key.to_owned(), node));
        }
    }

    pub fn is_off(&self) -> bool {
        matches!(self.value, Value::Bool(false))
    }

    /// The tables of a key that may be written `[key]` or `[[key]]`.
    pub fn items_mut(&mut self) -> &mut [Node] {
        if self.is_off() {
            return &mut [];
        }
        if matches!(self.value, Value::Bool(true)) {
            self.value = Value::Table(Vec::new());
        }
        match self {
            Node { value: Value::List(items), .. } => items,
            single => std::slice::from_mut(single),
        }
    }

    /// Lays `over` on top: tables merge key by key, `true` keeps a table, and anything else replaces.
    pub fn merge(&mut self, over: Node) {
        self.merge_as("", over);
    }

    /// `own_key` is what it is called in its table. The keys of `uniforms` are the user's names, and exclude nothing.
    fn merge_as(&mut self, own_key: &str, over: Node) {
        match (&mut self.value, over.value) {
            (Value::Table(_) | Value::List(_), Value::Bool(true)) => {}
            (Value::Table(_), Value::Table(entries)) => {
                for (key, excluded) in EXCLUSIVE_KEYS {
                    if own_key != "uniforms" && entries.iter().any(|(name, _)| name == key) {
                        self.take(excluded);
                    }
                }
                for (key, node) in entries {
                    match self.get_mut(&key) {
                        Some(slot) => slot.merge_as(&key, node),
                        None => self.insert(&key, node),
                    }
                }
            }
            (_, value) => *self = Node { value, origin: over.origin },
        }
    }

    /// Merges `node` in at a dotted key. In a list a number picks one item, and a name reaches them all.
    pub fn set(&mut self, path: &[String], node: &Node) -> Result<(), SceneError> {
        let Some((key, rest)) = path.split_first() else {
            self.merge(node.clone());
            return Ok(());
        };
        match (&mut self.value, key.parse::<usize>()) {
            (Value::List(items), Ok(index)) if index < items.len() => items[index].set(rest, node),
            (Value::Table(_) | Value::Bool(true), Ok(0)) => self.set(rest, node),
            (Value::List(items), Err(_)) if !items.is_empty() => items.iter_mut().try_for_each(|i| i.set(path, node)),
            (_, Ok(index)) => Err(SceneError::at(&node.origin, "", format!("the scene has no item {index} there"))),
            (_, Err(_)) => {
                if !matches!(self.value, Value::Table(_)) {
                    *self = Node::table(&node.origin);
                }
                let origin = node.origin.clone();
                let table = |key: &String, node: Node| Node::new(Value::Table(vec![(key.clone(), node)]), &origin);
                let inner = match rest {
                    [] => Some(node.clone()),
                    [name] if key == "uniforms" => Some(table(name, node.clone())),
                    _ => None,
                };
                if let Some(inner) = inner {
                    self.merge(table(key, inner));
                    return Ok(());
                }
                let mut child = self.get(key).cloned().unwrap_or_else(|| Node::table(&node.origin));
                child.set(rest, node)?;
                self.insert(key, child);
                Ok(())
            }
        }
    }

    /// Where a key such as `light[1].position` was written, or else the nearest table around it.
    pub fn origin_of(&self, key: &str) -> &Origin {
        let mut node = self;
        for part in key.split(['.', '[', ']']).filter(|part| !part.is_empty()) {
            node = match (&node.value, part.parse::<usize>()) {
                (Value::List(items), Ok(index)) => items.get(index),
                (Value::List(items), Err(_)) => items.first().and_then(|item| item.get(part)),
                _ => node.get(part),
            }
            .unwrap_or(node);
        }
        &node.origin
    }

    pub fn to_toml(&self) -> toml::Value {
        match &self.value {
            Value::Bool(value) => (*value).into(),
            Value::Number(value) if value.fract() == 0.0 && value.abs() < 1e15 => (*value as i64).into(),
            Value::Number(value) => (*value).into(),
            Value::Text(text) => text.as_str().into(),
            Value::List(items) => toml::Value::Array(items.iter().map(Node::to_toml).collect()),
            Value::Table(entries) => {
                toml::Value::Table(entries.iter().map(|(key, node)| (key.clone(), node.to_toml())).collect())
            }
        }
    }
}

/// The spelling of a name once case, hyphens and British spelling are set aside.
pub fn plain_name(name: &str) -> String {
    name.trim().to_lowercase().replace(['-', ' '], "_").replace("colour", "color")
}
