//! Picks one of a model's clips, cameras or variants.

use std::fmt;

use serde::de::{self, Deserializer, Visitor};
use serde::{Deserialize, Serialize};

use super::numbers::inline_schema;

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
pub enum Choice {
    /// Counted from 0.
    Number(u32),
    Name(String),
}

impl Choice {
    /// Without quotes.
    pub fn text(&self) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Name(name) => name.clone(),
        }
    }

    /// Its place among `names`, which are those of a model's things of one `kind`.
    pub fn find<'a>(&self, kind: &str, names: impl Iterator<Item = &'a str>) -> Result<usize, String> {
        let names: Vec<&str> = names.collect();
        let found = match self {
            Self::Number(number) => Some(*number as usize).filter(|&number| number < names.len()),
            Self::Name(wanted) => names.iter().position(|name| name == wanted),
        };
        found.ok_or_else(|| format!("it has no {kind} {self}; it has {:.400}", list(&names)))
    }
}

fn list(names: &[&str]) -> String {
    let mut items = Vec::new();
    for (number, name) in names.iter().enumerate() {
        items.push(if name.is_empty() { number.to_string() } else { format!("{number} {name:?}") });
    }
    if items.is_empty() { "none".into() } else { items.join(", ") }
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Name(name) => write!(f, "{name:?}"),
        }
    }
}

impl<'de> Deserialize<'de> for Choice {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct NameOrNumber;
        impl Visitor<'_> for NameOrNumber {
            type Value = Choice;
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a name, or a whole number counted from 0")
            }
            fn visit_str<E: de::Error>(self, name: &str) -> Result<Choice, E> {
                Ok(Choice::Name(name.to_owned()))
            }
            fn visit_f64<E: de::Error>(self, number: f64) -> Result<Choice, E> {
                match f64::from(number as u32) == number {
                    true => Ok(Choice::Number(number as u32)),
                    false => Err(E::invalid_value(de::Unexpected::Float(number), &self)),
                }
            }
        }
        deserializer.deserialize_any(NameOrNumber)
    }
}

inline_schema!(Choice, { "anyOf": [{ "type": "string" }, { "type": "integer", "minimum": 0 }] });
