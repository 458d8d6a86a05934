//! What is wrong with a scene, and where.

use std::fmt;

use super::origin::Origin;
use crate::error::Error;

#[derive(Debug)]
pub struct SceneError {
    /// Where it was written, and its key. Filled in by the innermost reader that knows.
    place: Option<(Origin, String)>,
    message: String,
    /// A key that the top level does not have, and those that it has.
    unknown_root_key: Option<(String, &'static [&'static str])>,
}

impl SceneError {
    pub fn at(origin: &Origin, key: &str, message: impl fmt::Display) -> Self {
        Self { place: Some((origin.clone(), key.to_owned())), message: message.to_string(), unknown_root_key: None }
    }

    pub fn or_at(mut self, origin: &Origin, key: &str) -> Self {
        self.place.get_or_insert_with(|| (origin.clone(), key.to_owned()));
        self
    }

    /// For an unknown key at the top level, suggests the tables in which `tables_with` finds it.
    pub fn with_key_suggestions(mut self, tables_with: fn(&str, &[&'static str]) -> Vec<&'static str>) -> Self {
        let Some((name, known)) = &self.unknown_root_key else { return self };
        let keys: Vec<String> = tables_with(name, known).iter().map(|table| format!("`{table}.{name}`")).collect();
        if !keys.is_empty() {
            self.message = format!("unknown key `{name}`; did you mean {}?", keys.join(" or "));
        }
        self
    }
}

impl fmt::Display for SceneError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((origin, key)) = &self.place {
            write!(f, "{}", origin.source)?;
            if let Some(line) = origin.line {
                write!(f, ":{line}")?;
            }
            f.write_str(": ")?;
            if !key.is_empty() {
                write!(f, "{key}: ")?;
            }
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for SceneError {}

impl From<SceneError> for Error {
    fn from(error: SceneError) -> Self {
        Error::input(error)
    }
}

impl serde::de::Error for SceneError {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self { place: None, message: message.to_string(), unknown_root_key: None }
    }

    fn unknown_field(name: &str, known: &'static [&'static str]) -> Self {
        let mut error = Self::custom(unknown("key", name, known));
        let is_root = known.contains(&"camera");
        if is_root {
            error.unknown_root_key = Some((name.to_owned(), known));
        }
        error
    }

    fn missing_field(name: &'static str) -> Self {
        Self::custom(format!("it needs the key `{name}`"))
    }
}

/// "unknown key `x`", with the nearest valid name and all that are allowed.
pub fn unknown(kind: &str, name: &str, known: &[&str]) -> String {
    let name: String = name.chars().take(60).collect();
    let closeness = |other: &str| strsim::normalized_damerau_levenshtein(&name, other) + strsim::jaro(&name, other);
    let nearest = known.iter().max_by(|a, b| closeness(a).total_cmp(&closeness(b)));
    let hint = nearest.filter(|nearest| closeness(nearest) > 0.9).map(|nearest| format!("; did you mean `{nearest}`?"));
    format!("unknown {kind} `{name}`{} Allowed: {}", hint.as_deref().unwrap_or("."), known.join(", "))
}
