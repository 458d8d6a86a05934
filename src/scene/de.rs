//! Reads typed values out of a [`Node`] tree. Every error gets the file, the line and the key.

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Error as _, Visitor};

use super::error::{SceneError, unknown};
use super::node::{Node, Value, plain_name};

/// Asking for a tuple struct of this name repeats a single value to fill it.
pub const EACH: &str = "Each";

pub fn read<T: DeserializeOwned>(node: &Node, key: &str) -> Result<T, SceneError> {
    T::deserialize(NodeReader { node, key }).map_err(|error| error.or_at(&node.origin, key))
}

#[derive(Clone, Copy)]
struct NodeReader<'a> {
    node: &'a Node,
    key: &'a str,
}

impl NodeReader<'_> {
    fn expected(&self, wanted: &str) -> SceneError {
        let found = match &self.node.value {
            Value::Table(_) => "a table".to_owned(),
            Value::List(items) => format!("a list of {}", items.len()),
            Value::Text(text) if text.trim().replace(',', ".").parse::<f64>().is_ok() && wanted.contains("number") => {
                format!("the text \"{text}\"; write numbers without quotes and with a decimal point")
            }
            _ => super::hints::excerpt(&self.node.to_toml().to_string()),
        };
        SceneError::custom(format!("expected {wanted}, not {found}"))
    }

    fn items<'de, 'n, V: Visitor<'de>>(
        &self,
        nodes: impl Iterator<Item = &'n Node>,
        visitor: V,
    ) -> Result<V::Value, SceneError> {
        let numbered = matches!(&self.node.value, Value::List(items) if items.len() > 1);
        visitor.visit_seq(Items { nodes: nodes.enumerate(), key: self.key, numbered })
    }
}

impl<'de> de::Deserializer<'de> for NodeReader<'_> {
    type Error = SceneError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, SceneError> {
        match &self.node.value {
            Value::Bool(value) => visitor.visit_bool(*value),
            Value::Number(value) => visitor.visit_f64(*value),
            Value::Text(text) => visitor.visit_str(text),
            Value::List(items) => self.items(items.iter(), visitor),
            Value::Table(_) => self.deserialize_map(visitor),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, SceneError> {
        let Value::Bool(value) = self.node.value else { return Err(self.expected("true or false")) };
        visitor.visit_bool(value)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, SceneError> {
        let Value::Number(value) = self.node.value else { return Err(self.expected("a number")) };
        visitor.visit_f64(value)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, SceneError> {
        let Value::Text(text) = &self.node.value else { return Err(self.expected("text in quotes")) };
        visitor.visit_str(text)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, SceneError> {
        if self.node.is_off() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, SceneError> {
        visitor.visit_newtype_struct(self)
    }

    /// A single table stands for a list of one, and `false` for an empty list.
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, SceneError> {
        match &self.node.value {
            Value::List(items) => self.items(items.iter(), visitor),
            Value::Bool(false) => self.items([].iter(), visitor),
            _ => self.items([self.node].into_iter(), visitor),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, SceneError> {
        match &self.node.value {
            Value::List(items) if items.len() == length => self.items(items.iter(), visitor),
            Value::List(items) if items.len() > length && matches!(items[0].value, Value::Number(_)) => {
                Err(SceneError::custom(format!(
                    "expected a list of {length}, not {}; a decimal comma splits a number in two, so write 0.5, not 0,5",
                    items.len()
                )))
            }
            _ => Err(self.expected(&format!("a list of {length} in square brackets"))),
        }
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        name: &str,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, SceneError> {
        if name == EACH && !matches!(self.node.value, Value::List(_)) {
            return self.items(std::iter::repeat_n(self.node, length), visitor);
        }
        self.deserialize_tuple(length, visitor)
    }

    /// `true` stands for a table of defaults.
    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, SceneError> {
        if !matches!(self.node.value, Value::Table(_) | Value::Bool(true)) {
            return Err(self.expected("a table"));
        }
        visitor.visit_map(Entries { entries: self.node.entries(), key: self.key })
    }

    fn deserialize_struct<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, SceneError> {
        self.deserialize_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, names: &[&str], visitor: V) -> Result<V::Value, SceneError> {
        let Value::Text(text) = &self.node.value else {
            return Err(self.expected(&format!("one of {}", names.join(", "))));
        };
        let squeezed = |name: &str| plain_name(name).replace('_', "");
        let name = names.iter().find(|name| squeezed(name) == squeezed(text));
        let name = name.ok_or_else(|| SceneError::custom(unknown("name", &text.to_lowercase(), names)))?;
        visitor.visit_enum(StrDeserializer::new(name))
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 u8 u16 u32 u64 f32 char str bytes byte_buf unit unit_struct identifier ignored_any
    }
}

fn child<'de, S: DeserializeSeed<'de>>(seed: S, node: &Node, key: &str) -> Result<S::Value, SceneError> {
    seed.deserialize(NodeReader { node, key }).map_err(|error| error.or_at(&node.origin, key))
}

struct Items<'a, I> {
    nodes: I,
    key: &'a str,
    numbered: bool,
}

impl<'de, 'n, I: Iterator<Item = (usize, &'n Node)>> de::SeqAccess<'de> for Items<'_, I> {
    type Error = SceneError;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, SceneError> {
        let Some((index, node)) = self.nodes.next() else { return Ok(None) };
        let key = if self.numbered { format!("{}[{index}]", self.key) } else { self.key.to_owned() };
        child(seed, node, &key).map(Some)
    }
}

struct Entries<'a> {
    entries: &'a [(String, Node)],
    key: &'a str,
}

impl Entries<'_> {
    fn full_key(&self, name: &str) -> String {
        if self.key.is_empty() { name.to_owned() } else { format!("{}.{name}", self.key) }
    }
}

impl<'de> de::MapAccess<'de> for Entries<'_> {
    type Error = SceneError;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, SceneError> {
        let Some((name, node)) = self.entries.first() else { return Ok(None) };
        let key = seed.deserialize(StrDeserializer::<SceneError>::new(name));
        key.map(Some).map_err(|error| error.or_at(&node.origin, &self.full_key(name)))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, SceneError> {
        let (name, node) = self.entries.split_off_first().ok_or_else(|| SceneError::custom("a value has no key"))?;
        child(seed, node, &self.full_key(name))
    }
}
