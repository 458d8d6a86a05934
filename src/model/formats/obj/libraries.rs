//! The files that an OBJ names, found without parsing its geometry.

use std::io::{self, BufRead, Read};
use std::path::Path;

use super::{mtl, statements};
use crate::input;
use crate::model::FileResolver;

const BLOCK_BYTES: u64 = 256 << 10;

/// Tracks its material libraries, and what those name.
pub fn track_references(mut file: impl BufRead, path: &Path, files: &mut dyn FileResolver) -> io::Result<()> {
    // UTF-16 cannot be cut at a byte that looks like a line end.
    let block_bytes = if file.fill_buf()?.iter().take(4).any(|&byte| byte == 0) { u64::MAX } else { BLOCK_BYTES };
    let mut block = Vec::new();
    while read_statements(&mut file, block_bytes, &mut block)? {
        let text = input::decode(&block);
        if memchr::memmem::find(text.as_bytes(), b"mtllib").is_some() {
            let _ = statements::for_each(&text, |keyword, rest| {
                if keyword == "mtllib" {
                    mtl::track_references(path, rest.trim(), files);
                }
                Ok(())
            });
        }
    }
    Ok(())
}

/// Fills `block` with about `bytes`, up to the end of a statement. False at the end of the file.
fn read_statements(file: &mut impl BufRead, bytes: u64, block: &mut Vec<u8>) -> io::Result<bool> {
    block.clear();
    file.take(bytes).read_to_end(block)?;
    while file.take(bytes).read_until(b'\n', block)? > 0 && block.trim_ascii_end().ends_with(b"\\") {}
    Ok(!block.is_empty())
}
