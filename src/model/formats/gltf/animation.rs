//! A glTF file's animations.

use super::accessor::AccessorReader;
use super::data::Data;
use super::json::{Animation, invalid, item};
use super::nodes::Tree;
use crate::model::clip::{Channel, Clip, Interpolation, TargetPath};

pub fn read(animation: &Animation, tree: &Tree<'_>, data: &Data<'_>) -> Result<Clip, String> {
    let mut clip = Clip { name: animation.name.clone(), channels: Vec::new(), is_partial: false };
    for channel in &animation.channels {
        let (property, width) = match channel.target.path.as_str() {
            "translation" => (TargetPath::Translation, Some(3)),
            "rotation" => (TargetPath::Rotation, Some(4)),
            "scale" => (TargetPath::Scale, Some(3)),
            "weights" => (TargetPath::Weights, None),
            _ => {
                clip.is_partial = true;
                continue;
            }
        };
        let Some(node) = channel.target.node else { continue };
        let sampler = item(&animation.samplers, channel.sampler, "animation sampler")?;
        let (times, values) = (numbers(sampler.input, data)?, numbers(sampler.output, data)?);
        if times.is_empty() || !times.is_sorted() || !times.iter().all(|time| time.is_finite()) {
            return Err(invalid("an animation's times are missing or out of order"));
        }
        let entries = times.len() * if sampler.interpolation == Interpolation::CubicSpline { 3 } else { 1 };
        let width = width.unwrap_or(values.len() / entries);
        if values.len() != width * entries {
            return Err(invalid("an animation lacks a value for each of its times"));
        }
        let (node, interpolation) = (tree.index_of(node)?, sampler.interpolation);
        clip.channels.push(Channel { node, property, interpolation, times, values, width });
    }
    Ok(clip)
}

fn numbers(accessor: usize, data: &Data<'_>) -> Result<Vec<f32>, String> {
    let elements = AccessorReader::new(data, accessor)?;
    data.reserve_memory(4 * elements.count as u64 * elements.width as u64)?;
    Ok(elements.numbers())
}
