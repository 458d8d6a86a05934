//! Sets the uniforms of the user's own shaders, checking each against what the shader declares.

use super::draw_call::DrawCall;
use crate::error::{Error, Result};
use crate::gl::{Program, UniformKind};
use crate::scene::{ColorSpace, MapSlot, Uniform};

/// GL 3.3 promises 16 samplers, and the built-in shaders need some.
const MOST_TEXTURES: usize = 12;

/// The uniforms that the renderer sets, by the start of their names.
const BUILT_IN: [&str; 19] = [
    "u_model_view",
    "u_normal_matrix",
    "u_projection",
    "u_view_to_world",
    "u_view_to_cube",
    "u_material.",
    "u_tile.",
    "u_lights[",
    "u_object",
    "u_resolution",
    "u_time",
    "u_phase",
    "u_frame",
    "tr_",
    "u_stripe_",
    "u_environment",
    "u_occlusion",
    "u_map_",
    "u_last_texel",
];

/// Returns warnings about the uniforms that only one side knows.
pub fn set(program: &Program, call: &DrawCall<'_>, space: ColorSpace) -> Result<Vec<String>> {
    let material = &call.item.material;
    let mut warnings = Vec::new();
    let mut textures = 0;
    for (name, value) in material.uniforms.iter().flatten() {
        let fail = |cause: String| Error::input(format!("material.uniforms.{name}: {cause}"));
        let Some((_, kind, length)) = program.uniforms().find(|(found, ..)| found == name) else {
            warnings.push(format!("material.uniforms.{name}: the shader does not use this uniform"));
            continue;
        };
        if let (Some(map), UniformKind::Sampler2D, 1) = (call.item.uniform_maps.get(name), kind, length) {
            textures += 1;
            if textures > MOST_TEXTURES {
                return Err(fail(format!("past the limit of {MOST_TEXTURES} textures")));
            }
            program.set_texture(name, call.texture(map));
        } else {
            let mismatch =
                || fail(format!("the shader declares {}, but this is {}", type_name(kind, length), describe(value)));
            program.set(name, &numbers(value, kind, length, space).ok_or_else(mismatch)?);
        }
    }
    if material.has_own_shader() {
        let is_given = |name: &str| material.uniforms.as_ref().is_some_and(|given| given.contains_key(name));
        for (name, kind, _) in program.uniforms().filter(|(name, ..)| !is_given(name) && !is_built_in(name)) {
            // An unset sampler would read whatever texture happens to be bound.
            if matches!(kind, UniformKind::Sampler2D | UniformKind::OtherSampler | UniformKind::Other) {
                return Err(Error::input(format!("the shader reads `{name}`, but material.uniforms does not give it")));
            }
            warnings.push(format!(
                "the shader's uniform `{name}` is not in material.uniforms, so it keeps its initial value"
            ));
        }
    }
    Ok(warnings)
}

fn is_built_in(name: &str) -> bool {
    let is_of_map = |rest: &str| MapSlot::ALL.iter().any(|slot| rest.starts_with(slot.name()));
    BUILT_IN.iter().any(|start| name.starts_with(start)) || name.strip_prefix("u_").is_some_and(is_of_map)
}

/// The value as numbers, if it suits the type.
fn numbers(value: &Uniform, kind: UniformKind, length: usize, space: ColorSpace) -> Option<Vec<f32>> {
    use UniformKind::{Bool, Float, Int, Matrix, Uint};
    let (numbers, components): (Vec<f32>, usize) = match (value, kind) {
        (Uniform::Bool(value), Bool) => (vec![f32::from(*value)], 1),
        (Uniform::Color(color), Float(n @ 3..)) => {
            (color.rgb(space).into_iter().chain([color.0[3] as f32]).take(n).collect(), n)
        }
        (Uniform::Number(number), Float(1) | Int(1) | Uint) => (vec![number.0 as f32], 1),
        (Uniform::Numbers(list), Float(n) | Int(n) | Matrix(n)) => {
            (list.iter().map(|number| number.0 as f32).collect(), if kind == Matrix(n) { n * n } else { n })
        }
        _ => return None,
    };
    let is_allowed = |number: &f32| match kind {
        Int(_) | Uint => number.fract() == 0.0 && (kind != Uint || *number >= 0.0),
        _ => true,
    };
    // The compiler may drop the unused end of an array.
    let count = components * length;
    let fits =
        numbers.len() == count || (numbers.len() > count && length > 1 && numbers.len().is_multiple_of(components));
    (fits && numbers.iter().all(is_allowed)).then(|| numbers[..count].to_vec())
}

fn type_name(kind: UniformKind, length: usize) -> String {
    let name = match kind {
        UniformKind::Float(1) => "float".into(),
        UniformKind::Float(n) => format!("vec{n}"),
        UniformKind::Int(1) => "int".into(),
        UniformKind::Int(n) => format!("ivec{n}"),
        UniformKind::Uint => "uint".into(),
        UniformKind::Bool => "bool".into(),
        UniformKind::Matrix(n) => format!("mat{n}"),
        UniformKind::Sampler2D => "sampler2D".into(),
        UniformKind::OtherSampler | UniformKind::Other => return "a type that a scene cannot set".into(),
    };
    if length > 1 { format!("`{name}[{length}]`") } else { format!("`{name}`") }
}

fn describe(value: &Uniform) -> String {
    match value {
        Uniform::Bool(value) => value.to_string(),
        Uniform::Number(number) => format!("the number {}", number.0),
        Uniform::Numbers(list) => format!("a list of {} numbers", list.len()),
        Uniform::Color(_) => "a colour".into(),
        Uniform::Texture(_) => "a texture".into(),
    }
}
