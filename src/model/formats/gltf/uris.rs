//! The files that a glTF names.

use std::io::{self, BufRead};

use super::data::file_name;
use crate::input;
use crate::model::formats::references::read_up_to;

/// Every `uri` in its JSON. They are found in the text, so those of any extension and of a damaged file count too.
pub fn references(mut file: impl BufRead) -> io::Result<Vec<String>> {
    let mut json_length = u64::MAX;
    if file.fill_buf()?.starts_with(b"glTF") {
        // The file's header and that of its first chunk, which is the JSON.
        let mut words = [0_u32; 5];
        file.read_exact(bytemuck::bytes_of_mut(&mut words))?;
        json_length = u32::from_le(words[3]).into();
    }
    let json = read_up_to(file, json_length)?;
    let json = input::decode(&json);
    let mut names = Vec::new();
    for at in memchr::memmem::find_iter(json.as_bytes(), b"\"uri\"") {
        let Some(value) = json[at + "\"uri\"".len()..].trim_start().strip_prefix(':') else { continue };
        if !value.trim_start().starts_with("\"data:")
            && let Some(Ok(uri)) = serde_json::Deserializer::from_str(value).into_iter::<String>().next()
        {
            names.push(file_name(&uri).into_owned());
        }
    }
    Ok(names)
}
