//! Unpacks a buffer view that meshopt has compressed.

use bytemuck::cast_slice_mut;
use optimesh::{indexcodec, vertexcodec, vertexfilter};

use super::json::{Meshopt, MeshoptFilter, MeshoptMode, Root, invalid};
use crate::limits;

/// What all of a file's compressed views claim to unpack to.
pub fn unpacked_bytes(root: &Root) -> u64 {
    root.buffer_views.iter().filter_map(|view| view.extensions.meshopt()).map(view_bytes).fold(0, u64::saturating_add)
}

/// Indices are unpacked to words, whatever their stride.
fn view_bytes(keys: &Meshopt) -> u64 {
    (keys.count as u64).saturating_mul(keys.byte_stride.max(4) as u64)
}

pub fn unpack(keys: &Meshopt, packed: &[u8]) -> Result<Vec<u8>, String> {
    limits::check_memory(view_bytes(keys))?;
    let (count, stride) = (keys.count, keys.byte_stride);
    let damaged = |_| "its meshopt data is damaged".to_owned();
    match (keys.mode, stride) {
        (MeshoptMode::Attributes, 4..=256) if stride.is_multiple_of(4) => {
            // As words, so that the filters find their numbers aligned.
            let mut words = vec![0_u32; count * stride / 4];
            vertexcodec::decode_vertex_buffer(cast_slice_mut(&mut words), count, stride, packed)
                .map_err(drop)
                .map_err(damaged)?;
            unfilter(keys.filter, stride, &mut words)?;
            Ok(bytemuck::cast_slice(&words).to_vec())
        }
        (MeshoptMode::Triangles | MeshoptMode::Indices, 2 | 4) => {
            let mut indices = vec![0_u32; count];
            let decoded = match keys.mode {
                MeshoptMode::Indices => indexcodec::decode_index_sequence(&mut indices, packed).map_err(drop),
                _ if count.is_multiple_of(3) => indexcodec::decode_index_buffer(&mut indices, packed).map_err(drop),
                _ => Err(()),
            };
            decoded.map_err(damaged)?;
            Ok(indices.iter().flat_map(|index| index.to_le_bytes().into_iter().take(stride)).collect())
        }
        _ => Err(invalid(format!("meshopt data cannot have a stride of {stride}"))),
    }
}

fn unfilter(filter: MeshoptFilter, stride: usize, words: &mut [u32]) -> Result<(), String> {
    match (filter, stride) {
        (MeshoptFilter::None, _) => {}
        (MeshoptFilter::Octahedral, 4) => vertexfilter::decode_filter_oct8(cast_slice_mut(words)),
        (MeshoptFilter::Octahedral, 8) => vertexfilter::decode_filter_oct16(cast_slice_mut(words)),
        (MeshoptFilter::Quaternion, 8) => vertexfilter::decode_filter_quat(cast_slice_mut(words)),
        (MeshoptFilter::Exponential, _) => vertexfilter::decode_filter_exp(words),
        (MeshoptFilter::Color, 4) => vertexfilter::decode_filter_color8(cast_slice_mut(words)),
        (MeshoptFilter::Color, 8) => vertexfilter::decode_filter_color16(cast_slice_mut(words)),
        _ => return Err(invalid(format!("a meshopt filter does not suit a stride of {stride}"))),
    }
    Ok(())
}
