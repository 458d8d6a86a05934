//! STL, binary and text, through `stl_io`. Facet normals are often wrong, so they are not used.

use std::io::Cursor;

use foldhash::{HashMap, HashMapExt};
use glam::Vec3;

use super::{Soup, soup};
use crate::input;

const HEADER: usize = 80;
const FACET: u64 = 50;

pub fn read(mut bytes: Vec<u8>) -> Result<Vec<Soup>, String> {
    // Many binary files start with "solid" too; their length gives them away.
    let count =
        bytes.get(HEADER..).and_then(|rest| rest.first_chunk()).map(|count| u64::from(u32::from_le_bytes(*count)));
    let needed = count.map(|count| HEADER as u64 + 4 + FACET * count);
    let start = input::decode(&bytes[..bytes.len().min(512)]).trim_start().to_lowercase();
    if needed != Some(bytes.len() as u64) && start.starts_with("solid") && !start.contains('\0') {
        bytes = tidy(&input::decode(&bytes)).into_bytes();
    } else if let Some(count) = count.filter(|_| needed <= Some(bytes.len() as u64)) {
        soup::check_count(count)?;
        bytes[..HEADER].fill(0);
    } else {
        let claim = count.map(|count| format!(": its header claims {count} triangles")).unwrap_or_default();
        return Err(format!("it is cut off (truncated), or not STL{claim}"));
    }

    let explain = |error: std::io::Error| format!("it is damaged: {:.200}", error.to_string());
    let (mut soup, mut indices) = (Soup::default(), HashMap::new());
    for facet in stl_io::create_stl_reader(&mut Cursor::new(bytes)).map_err(explain)? {
        let triangle = facet.map_err(explain)?.vertices.map(|vertex| {
            *indices.entry(vertex.0.map(f32::to_bits)).or_insert_with(|| {
                soup.positions.push(Vec3::from(vertex.0).as_dvec3());
                soup.positions.len() as u32 - 1
            })
        });
        soup.mesh.triangles.push(triangle);
    }
    Ok(vec![soup])
}

/// Joins several solids into one, in lower case and with blank normals.
fn tidy(source: &str) -> String {
    let mut text = String::from("solid all\n");
    let mut is_closed = false;
    for line in source.split(['\n', '\r']).map(|line| line.trim().to_ascii_lowercase()).filter(|line| !line.is_empty())
    {
        is_closed = line.starts_with("endsolid") || line.starts_with("end solid");
        if line.starts_with("facet") {
            text.push_str("facet normal 0 0 0\n");
        } else if !is_closed && !line.starts_with("solid") {
            text.extend([&line, "\n"]);
        }
    }
    if is_closed { text + "endsolid\n" } else { text }
}
