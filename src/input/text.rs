//! Text, in whatever encoding it was saved.

use std::borrow::Cow;
use std::io::Read;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::file::{Head, cause};
use crate::limits;

/// Reads a scene or shader, giving up as soon as it passes the size limit.
pub fn read_text(reader: impl Read) -> Result<String, String> {
    let mut bytes = Vec::new();
    reader.take(limits::TEXT_BYTES + 1).read_to_end(&mut bytes).map_err(|e| cause(&e))?;
    limits::check_text(bytes.len() as u64)?;
    let text = decode(&bytes).replace("\r\n", "\n").replace('\r', "\n");
    if text.contains('\0') {
        return Err("it is not a text file".into());
    }
    Ok(text)
}

/// The [`HeadCheck`](super::HeadCheck) of what [`read_text`] will read.
pub fn check_text_head(head: &Head<'_>) -> Result<(), String> {
    limits::check_text(head.length)
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark. Anything else is taken as Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => marked,
        (None, [1..=127, 0, _, 0, ..]) => UTF_16LE,
        (None, [0, 1..=127, 0, _, ..]) => UTF_16BE,
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => return Cow::Borrowed(text),
            Err(_) => WINDOWS_1252,
        },
    };
    encoding.decode_with_bom_removal(bytes).0
}
