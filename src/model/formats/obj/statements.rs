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
        // In Shift-JIS, GBK and Big5, a backslash after a byte beyond ASCII is the second half of a character.
        let continued = line.strip_suffix('\\').filter(|part| part.bytes().last().is_none_or(|byte| byte.is_ascii()));
        if let Some(part) = continued.filter(|_| !line.starts_with('#')) {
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
    // Windows prints a NaN as `1.#QNAN`.
    let is_comment = |&at: &usize| !(rest[..at].ends_with("1.") && rest[at + 1..].starts_with(['I', 'Q', 'S']));
    rest[..memchr::memchr_iter(b'#', rest.as_bytes()).find(is_comment).unwrap_or(rest.len())].split_ascii_whitespace()
}

pub fn damaged(keyword: &str, rest: &str) -> String {
    format!("it is damaged at `{keyword} {:.60}`", rest.trim())
}
