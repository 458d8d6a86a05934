//! The lines of an OBJ file.

/// Gives `take` each statement's keyword and the rest of it. Lines that end in a backslash are joined to the next.
pub fn for_each(text: &str, mut take: impl FnMut(&str, &str) -> Result<(), String>) -> Result<(), String> {
    let (mut joined, mut start) = (String::new(), 0);
    for end in memchr::memchr2_iter(b'\n', b'\r', text.as_bytes()).chain([text.len()]) {
        let mut line = text[start..end].trim();
        start = end + 1;
        if line.is_empty() {
            continue;
        }
        if let Some(part) = line.strip_suffix('\\').filter(|_| !line.starts_with('#')) {
            joined.extend([part, " "]);
            continue;
        }
        if !joined.is_empty() {
            joined.push_str(line);
            line = &joined;
        }
        let (keyword, rest) = line.split_at(line.bytes().position(|byte| b" \t".contains(&byte)).unwrap_or(line.len()));
        take(keyword, rest)?;
        joined.clear();
    }
    Ok(())
}

/// The words before any comment.
pub fn words(rest: &str) -> impl Iterator<Item = &str> {
    rest[..memchr::memchr(b'#', rest.as_bytes()).unwrap_or(rest.len())].split_ascii_whitespace()
}

pub fn damaged(keyword: &str, rest: &str) -> String {
    format!("it is damaged at `{keyword} {:.60}`", rest.trim())
}
