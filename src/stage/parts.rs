//! Numbers the parts of a scene: one for each node and material of a model, and one for any other object.

use std::collections::HashMap;
use std::sync::Arc;

use super::renderable::Renderable;
use crate::picture::Part;

/// Gives each renderable its `part`, and lists what the numbers stand for.
pub fn number(renderables: &mut [Renderable]) -> Vec<Part> {
    let (mut parts, mut numbers) = (Vec::new(), HashMap::new());
    for renderable in renderables {
        let (object, instance) = (renderable.object, &renderable.posed.value.instances[renderable.instance]);
        let key = (object, instance.node.index, Arc::as_ptr(&instance.material));
        renderable.part = *numbers.entry(key).or_insert_with(|| {
            let number = parts.len() as u32 + 1;
            let (node, material) = (instance.node.name.to_string(), instance.material.name.clone());
            parts.push(Part { number, object, node, material });
            number
        });
    }
    parts
}
