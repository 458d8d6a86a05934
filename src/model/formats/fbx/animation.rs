//! FBX animation stacks, baked by ufbx into keyframes that are interpolated linearly.

use ufbx::{AnimStack, BakeOpts, BakedAnim, BakedVec3, Scene};

use super::convert::{quaternion, vector};
use super::mesh::blend_channels;
use crate::limits;
use crate::model::Clip;
use crate::model::clip::{Channel, Interpolation, TargetPath};

pub fn clips(scene: &Scene) -> Result<Vec<Clip>, String> {
    let (mut clips, mut bytes) = (Vec::new(), 0);
    for stack in &scene.anim_stacks {
        let allocator = || ufbx::AllocatorOpts { memory_limit: limits::UNPACKED_BYTES as usize, ..Default::default() };
        let options = BakeOpts {
            trim_start_time: true,
            temp_allocator: allocator(),
            result_allocator: allocator(),
            ..Default::default()
        };
        let baked = ufbx::bake_anim(scene, &stack.anim, options);
        let baked =
            baked.map_err(|error| format!("cannot read the clip {}: {}", stack.element.name, error.description))?;
        let mut channels = transform_channels(&baked);
        channels.extend(weight_channels(scene, stack, &baked));
        channels.retain(|channel| !channel.times.is_empty());

        let clip = Clip { name: stack.element.name.to_string(), channels, is_partial: false };
        bytes += clip.bytes() as u64;
        limits::check_unpacked(bytes)?;
        clips.push(clip);
    }
    Ok(clips)
}

fn channel<const N: usize>(node: u32, property: TargetPath, keys: impl Iterator<Item = (f64, [f32; N])>) -> Channel {
    let (times, values): (Vec<f32>, Vec<[f32; N]>) = keys.map(|(time, value)| (time as f32, value)).unzip();
    let values = values.into_flattened();
    Channel { node: node as usize, property, interpolation: Interpolation::Linear, times, values, width: N }
}

fn transform_channels(baked: &BakedAnim) -> Vec<Channel> {
    let vector_key = |key: &BakedVec3| (key.time, vector(key.value).as_vec3().to_array());
    let mut channels = Vec::new();
    for node in &baked.nodes {
        let rotations = node.rotation_keys.iter().map(|key| (key.time, quaternion(key.value).to_array()));
        channels.extend([
            channel(node.typed_id, TargetPath::Translation, node.translation_keys.iter().map(vector_key)),
            channel(node.typed_id, TargetPath::Rotation, rotations),
            channel(node.typed_id, TargetPath::Scale, node.scale_keys.iter().map(vector_key)),
        ]);
    }
    channels
}

/// FBX animates each blend shape by itself. A channel has all of a mesh's weights, at the keys of any of them.
fn weight_channels(scene: &Scene, stack: &AnimStack, baked: &BakedAnim) -> Vec<Channel> {
    let mut channels = Vec::new();
    for node in &scene.nodes {
        let shapes = Vec::from_iter(node.mesh.iter().flat_map(|mesh| blend_channels(mesh)));
        let mut times = Vec::new();
        for element in &baked.elements {
            if shapes.iter().any(|shape| shape.element.element_id == element.element_id) {
                times.extend(element.props.iter().flat_map(|property| &property.keys).map(|key| key.time as f32));
            }
        }
        times.sort_by(f32::total_cmp);
        times.dedup();
        let mut values = Vec::new();
        for &time in &times {
            let time = stack.time_begin + f64::from(time);
            values.extend(shapes.iter().map(|shape| ufbx::evaluate_blend_weight(&stack.anim, shape, time) as f32));
        }
        let (node, width) = (node.element.typed_id as usize, shapes.len());
        channels.push(Channel {
            node,
            property: TargetPath::Weights,
            interpolation: Interpolation::Linear,
            times,
            values,
            width,
        });
    }
    channels
}
