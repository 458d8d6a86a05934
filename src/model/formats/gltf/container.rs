//! Takes a `.gltf` or `.glb` file apart.

use serde_json::Value;

use super::json::{Root, invalid};
use crate::input::{self, Head};

const CUT_OFF: &str = "it is cut off (truncated)";

/// The JSON, and a GLB's binary chunk.
pub fn open(bytes: &[u8]) -> Result<(Root, Option<&[u8]>), String> {
    let (text, binary) = if bytes.starts_with(b"glTF") { chunks(bytes)? } else { (bytes, None) };
    Ok((parse(text)?, binary))
}

/// The JSON at the start of a large GLB. None if that is so much of the file that reading it twice would not pay.
pub fn json_in_head(head: &Head<'_>) -> Result<Option<Root>, String> {
    let bytes = head.bytes;
    if !bytes.starts_with(b"glTF") {
        return Ok(None);
    }
    checked_length(bytes, head.length)?;
    let is_json = bytes.get(16..20) == Some(b"JSON");
    let length = word(bytes, 12).filter(|&length| is_json && (length as u64) < head.length / 8);
    length.and_then(|length| bytes[20..].get(..length)).map(parse).transpose()
}

fn parse(text: &[u8]) -> Result<Root, String> {
    let text = input::decode(text);
    // Some exporters pad the JSON with zeros rather than spaces.
    let text = text.trim_end_matches('\0');
    let root: Root = serde_json::from_str(text).or_else(|error| parse_leniently(text, error)).map_err(invalid)?;
    if root.asset.version.is_empty() || root.asset.version.starts_with('1') {
        return Err(invalid("its `asset.version` is not 2.0"));
    }
    Ok(root)
}

/// glTF allows two things that the quick parser refuses: a repeated key, of which the last counts, and an integer that is
/// written as `4.0`. `first_error` is the quick parser's, which has a line number.
fn parse_leniently(text: &str, first_error: serde_json::Error) -> Result<Root, serde_json::Error> {
    let mut json: Value = serde_json::from_str(text)?;
    make_integers(&mut json);
    serde_json::from_value(json).map_err(|error| {
        let is_the_same_fault = first_error.to_string().starts_with(&error.to_string());
        if is_the_same_fault { first_error } else { error }
    })
}

fn make_integers(json: &mut Value) {
    match json {
        Value::Array(items) => items.iter_mut().for_each(make_integers),
        Value::Object(entries) => entries.values_mut().for_each(make_integers),
        _ => {
            if let Some(number) = json.as_f64().filter(|&number| number == number as i64 as f64) {
                *json = Value::from(number as i64);
            }
        }
    }
}

fn word(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

/// The length that a GLB's header states.
fn checked_length(bytes: &[u8], file_length: u64) -> Result<usize, String> {
    let length = word(bytes, 8).filter(|&length| length as u64 <= file_length).ok_or(CUT_OFF)?;
    if word(bytes, 4) != Some(2) {
        return Err(invalid("it is a GLB of another version"));
    }
    Ok(length)
}

fn chunks(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>), String> {
    let length = checked_length(bytes, bytes.len() as u64)?;
    let (mut text, mut binary) = (None, None);
    let mut at = 12;
    while at + 8 <= length {
        let chunk = word(bytes, at).and_then(|length| bytes[at + 8..].get(..length)).ok_or(CUT_OFF)?;
        match &bytes[at + 4..at + 8] {
            b"JSON" => text = text.or(Some(chunk)),
            b"BIN\0" => binary = binary.or(Some(chunk)),
            _ => {}
        }
        at += 8 + chunk.len();
    }
    Ok((text.ok_or_else(|| invalid("it has no JSON chunk"))?, binary))
}
