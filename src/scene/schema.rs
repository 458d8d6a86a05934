//! The JSON Schema of a scene file, generated from the scene's types.

use schemars::generate::SchemaSettings;
use serde_json::{Value, json};

use super::Tables;

fn generated() -> Value {
    SchemaSettings::draft07().into_generator().into_root_schema_for::<Tables>().to_value()
}

/// Those of the top-level `tables` that have this key.
pub(super) fn tables_with<'a>(key: &str, tables: &[&'a str]) -> Vec<&'a str> {
    let schema = generated();
    let mut found = Vec::new();
    for &table in tables {
        let mut types = schema["definitions"].as_object().into_iter().flatten();
        if types.any(|(name, keys)| name.eq_ignore_ascii_case(table) && keys["properties"].get(key).is_some()) {
            found.push(table);
        }
    }
    found
}

pub fn json_schema() -> String {
    let mut schema = generated();
    for name in ["Texture", "NormalMap", "Environment", "Mesh"] {
        let table = &mut schema["definitions"][name];
        *table = json!({ "anyOf": [table.take(), { "type": "string", "description": "Short for its `source`." }] });
    }
    if let Some(styles) = schema["definitions"]["Style"]["enum"].as_array_mut() {
        styles.push("procedural".into());
    }
    for_toml(&mut schema);
    format!("{schema:#}\n")
}

/// TOML has no null: a scene leaves the key out, or removes it with `false`.
fn for_toml(value: &mut Value) {
    match value {
        Value::String(name) if name == "null" => *name = "boolean".into(),
        Value::Array(items) => items.iter_mut().for_each(for_toml),
        Value::Object(entries) => {
            let is_compound = |default: &Value| default.is_object() || default.get(0).is_some_and(Value::is_object);
            entries.retain(|key, value| !(value.is_null() || key == "default" && is_compound(value)));
            entries.values_mut().for_each(for_toml);
        }
        _ => {}
    }
}
