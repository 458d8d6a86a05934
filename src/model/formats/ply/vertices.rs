//! A PLY file's vertices.

use glam::DVec3;

use super::body::Body;
use super::header::Element;
use crate::model::Primitive;

/// Where each attribute starts among a vertex's numbers.
const POSITION: usize = 0;
const NORMAL: usize = 3;
const UV: usize = 6;
pub const RED: usize = 8;
pub const ALPHA: usize = 11;
/// A Gaussian splat's colour, as the constant term of its spherical harmonics.
const SPLAT: usize = 12;
const HARMONIC_0: f64 = 0.282_094_791_773_878_14;

pub fn slot(property: &str) -> Option<usize> {
    Some(match property {
        "s" | "u" | "texture_u" | "texture_s" => UV,
        "t" | "v" | "texture_v" | "texture_t" => UV + 1,
        "red" | "r" | "diffuse_red" => RED,
        "green" | "g" | "diffuse_green" => RED + 1,
        "blue" | "b" | "diffuse_blue" => RED + 2,
        "alpha" => ALPHA,
        "f_dc_0" => SPLAT,
        "f_dc_1" => SPLAT + 1,
        "f_dc_2" => SPLAT + 2,
        _ => ["x", "y", "z", "nx", "ny", "nz"].iter().position(|name| *name == property)?,
    })
}

pub struct Vertices {
    pub primitive: Primitive,
    /// Some are less than opaque.
    pub has_alpha: bool,
    pub are_splats: bool,
}

pub fn read(element: &Element, body: &mut Body<'_>) -> Result<Vertices, String> {
    let slots: Vec<Option<usize>> = element.properties.iter().map(|property| slot(&property.name)).collect();
    let has = |first: usize, count: usize| (first..first + count).all(|wanted| slots.contains(&Some(wanted)));
    if !has(POSITION, 3) {
        return Err("its vertices lack x, y or z".into());
    }
    fn narrow<const N: usize>(numbers: &[f64]) -> [f32; N] {
        std::array::from_fn(|index| numbers[index] as f32)
    }
    // A splat's normal is only padding.
    let are_splats = has(SPLAT, 3);
    let (has_normals, has_uvs, has_colors) = (has(NORMAL, 3) && !are_splats, has(UV, 2), has(RED, 3));
    let (mut primitive, mut has_alpha) = (Primitive::default(), false);
    let mut numbers = [1.0; SPLAT + 3];
    for _ in 0..element.count {
        body.read_item(element, |property, value| match slots[property] {
            Some(slot @ RED..=ALPHA) => numbers[slot] = value / element.properties[property].scalar.white(),
            Some(slot) => numbers[slot] = value,
            None => {}
        })?;
        primitive.positions.push(DVec3::from_slice(&numbers[POSITION..]));
        if has_normals {
            primitive.mesh.normals.push(narrow(&numbers[NORMAL..]));
        }
        if has_uvs {
            primitive.mesh.uvs.push(narrow(&numbers[UV..]));
        }
        if has_colors {
            primitive.mesh.colors.push(narrow(&numbers[RED..]));
        } else if are_splats {
            let color = DVec3::from_slice(&numbers[SPLAT..]) * HARMONIC_0 + 0.5;
            primitive.mesh.colors.push(color.as_vec3().saturate().into());
        }
        has_alpha |= numbers[ALPHA] < 1.0;
    }
    Ok(Vertices { primitive, has_alpha, are_splats })
}
