//! Unpacks a primitive that Draco has compressed.

use std::collections::BTreeMap;

use draco_core::{DecodeLimits, DecoderBuffer, MeshDecoder};

use super::data::Data;
use super::json::{Draco, MeshPrimitive, invalid};

pub struct DracoMesh {
    pub vertices: usize,
    pub indices: Vec<u32>,
    /// Each attribute's numbers, vertex by vertex.
    pub attributes: BTreeMap<String, Vec<f32>>,
}

pub fn unpack(keys: &Draco, primitive: &MeshPrimitive, data: &Data<'_>) -> Result<DracoMesh, String> {
    /// More than any vertex's attributes take.
    const VERTEX_BYTES: u64 = 512;
    // The stream may not be much larger than its accessors claim, which have been held to the limits.
    let corners = 2 * primitive.corners(data.root) + 1024;
    let limits = DecodeLimits::default()
        .with_max_faces(corners.min(crate::limits::TRIANGLES))
        .with_max_points(corners)
        .with_max_decoded_bytes(corners.saturating_mul(VERTEX_BYTES).min(crate::limits::UNPACKED_BYTES));
    let mut stream = DecoderBuffer::new(data.view(keys.buffer_view)?).with_limits(limits);
    let mut mesh = draco_core::Mesh::new();
    let decoded = MeshDecoder::new().decode(&mut stream, &mut mesh);
    decoded.map_err(|error| format!("its Draco data is damaged: {:.200}", error.to_string()))?;

    let vertices = mesh.num_points();
    if vertices as u64 > corners {
        return Err("its Draco data is damaged: it has far more vertices than its accessors".into());
    }
    let mut attributes = BTreeMap::new();
    for (name, &id) in &keys.attributes {
        let attribute = mesh.attribute_by_unique_id(id);
        let attribute = attribute.ok_or_else(|| invalid(format!("its Draco data lacks {name}")))?;
        let width = usize::from(attribute.num_components());
        data.reserve_memory(4 * vertices as u64 * width as u64)?;
        attributes.insert(name.clone(), attribute.read_f32s(vertices, width));
    }
    let indices = mesh.faces().iter().flatten().map(|point| point.0).collect();
    Ok(DracoMesh { vertices, indices, attributes })
}
