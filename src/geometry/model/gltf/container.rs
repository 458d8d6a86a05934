//! Takes a `.gltf` or `.glb` file apart.

use super::json::{Root, invalid};
use crate::input;

const CUT_OFF: &str = "it is cut off (truncated)";

/// The JSON, and a GLB's binary chunk.
pub fn open(bytes: &[u8]) -> Result<(Root, Option<&[u8]>), String> {
    let (text, binary) = if bytes.starts_with(b"glTF") { chunks(bytes)? } else { (bytes, None) };
    let text = input::decode(text);
    // Some exporters pad the JSON with zeros rather than spaces.
    let root: Root = serde_json::from_str(text.trim_end_matches('\0')).map_err(invalid)?;
    if root.asset.version.is_empty() || root.asset.version.starts_with('1') {
        return Err(invalid("its `asset.version` is not 2.0"));
    }
    Ok((root, binary))
}

fn chunks(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>), String> {
    let word = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let length = word(8).filter(|&length| length <= bytes.len()).ok_or(CUT_OFF)?;
    if word(4) != Some(2) {
        return Err(invalid("it is a GLB of another version"));
    }
    let (mut text, mut binary) = (None, None);
    let mut at = 12;
    while at + 8 <= length {
        let chunk = word(at).and_then(|length| bytes[at + 8..].get(..length)).ok_or(CUT_OFF)?;
        match &bytes[at + 4..at + 8] {
            b"JSON" => text = text.or(Some(chunk)),
            b"BIN\0" => binary = binary.or(Some(chunk)),
            _ => {}
        }
        at += 8 + chunk.len();
    }
    Ok((text.ok_or_else(|| invalid("it has no JSON chunk"))?, binary))
}
