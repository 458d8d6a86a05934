//! A Collada `<skin>`: its joints, and their weights on each vertex.

use glam::DMat4;

use super::document::{Document, Source, indices, numbers, whole_attribute};
use crate::input::xml::Element;
use crate::limits;

pub struct Skin<'a> {
    /// Each joint's sid or id, and the matrix from the mesh's space to its own.
    pub joints: Vec<(&'a str, DMat4)>,
    /// For each of the mesh's positions.
    pub weights: Vec<Vec<(u16, f32)>>,
}

/// Collada writes a matrix row by row.
pub fn matrix(numbers: &[f64]) -> Option<DMat4> {
    Some(DMat4::from_cols_array(numbers.first_chunk()?).transpose())
}

impl<'a> Skin<'a> {
    pub fn read(document: &Document<'a>, skin: &Element) -> Result<Self, String> {
        let bind_shape = skin.get("bind_shape_matrix").and_then(|it| matrix(&numbers(it))).unwrap_or(DMat4::IDENTITY);
        let list = skin.get("joints").ok_or("a skin has no <joints>")?;
        let names = document.input(list, "JOINT")?;
        let names = names.get("Name_array").or(names.get("IDREF_array")).ok_or("a skin does not name its joints")?;
        let matrices = Source::read(document.input(list, "INV_BIND_MATRIX")?, 16);
        let mut joints = Vec::new();
        for (name, number) in names.text.split_ascii_whitespace().zip(0..) {
            let inverse_bind = matrices.get::<16>(number).and_then(|numbers| matrix(&numbers));
            joints.push((name, inverse_bind.ok_or("a skin lacks a matrix for each joint")? * bind_shape));
        }
        if joints.len() > limits::JOINTS {
            return Err(format!("a skin has more joints than the limit of {}", limits::JOINTS));
        }
        Ok(Self { joints, weights: weights(document, skin.get("vertex_weights").ok_or("a skin has no weights")?)? })
    }
}

fn weights(document: &Document<'_>, table: &Element) -> Result<Vec<Vec<(u16, f32)>>, String> {
    let values = Source::read(document.input(table, "WEIGHT")?, 1);
    let is_weight_first =
        |input: &Element| input.attribute("semantic") == Some("WEIGHT") && whole_attribute(input, "offset") == Some(0);
    let (joint_at, weight_at) = if table.all("input").any(is_weight_first) { (1, 0) } else { (0, 1) };
    let list = |name| table.get(name).map_or(Ok(Vec::new()), indices);
    let pairs = list("v")?;
    let mut pairs = pairs.as_chunks::<2>().0.iter();
    let mut all = Vec::new();
    for count in list("vcount")? {
        let mut of_vertex = Vec::new();
        for pair in pairs.by_ref().take(count as usize) {
            if let (Ok(joint), Some([weight])) = (u16::try_from(pair[joint_at]), values.get(pair[weight_at])) {
                of_vertex.push((joint, weight as f32));
            }
        }
        all.push(of_vertex);
    }
    Ok(all)
}
