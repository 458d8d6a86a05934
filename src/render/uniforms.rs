//! Sets the uniforms of the user's own shaders, checking each against what the shader declares.

use super::canvas;
use super::draw_call::DrawCall;
use super::frame::Frame;
use crate::error::{Error, Result};
use crate::gl::{Program, UniformKind};
use crate::scene::{ColorSpace, MapSlot, Uniform};
use crate::stage::Map;

/// GL 3.3 promises 16 samplers, and the built-in shaders need some.
const MOST_TEXTURES: usize = 12;

/// The uniforms that the renderer sets for objects, besides those of the maps.
const BUILT_IN: [&str; 18] = [
    "u_model_view",
    "u_normal_matrix",
    "u_projection",
    "u_view_to_world",
    "u_view_to_cube",
    "u_material",
    "u_tile",
    "u_lights",
    "u_object",
    "u_resolution",
    "u_time",
    "u_phase",
    "u_frame",
    "u_stripe_count",
    "u_stripe_colors",
    "u_map_rays",
    "u_map_scale",
    "u_last_texel",
];

/// Returns warnings about the uniforms that only one side knows.
pub fn set(program: &Program, call: &DrawCall<'_>, frame: &Frame<'_>) -> Result<Vec<String>> {
    let material = &call.item.material;
    let is_canvas = frame.stage.scene.tables.canvas.is_some();
    let table = if is_canvas { "canvas.uniforms" } else { "material.uniforms" };
    let supplied = if is_canvas { canvas::set_inputs(program, frame, call.item) } else { Vec::new() };
    let mut warnings = Vec::new();
    let mut textures = 0;
    for (name, value) in material.uniforms.iter().flatten() {
        let fail = |cause: String| Error::input(format!("{table}.{name}: {cause}"));
        let Some((_, kind, length)) = program.uniforms().find(|(found, ..)| found == name) else {
            warnings.push(format!("{table}.{name}: the shader does not use this uniform"));
            continue;
        };
        let sampler = |map: &Map| if map.is_cube() { UniformKind::SamplerCube } else { UniformKind::Sampler2D };
        if let Some(map) = call.item.uniform_maps.get(name).filter(|map| (sampler(map), 1) == (kind, length)) {
            textures += 1;
            if textures > MOST_TEXTURES {
                return Err(fail(format!("past the limit of {MOST_TEXTURES} textures")));
            }
            program.set_texture(name, call.texture(map));
        } else {
            let is_cube = call.item.uniform_maps.get(name).is_some_and(Map::is_cube);
            let given = if is_cube { "a cube map".into() } else { describe(value) };
            let mismatch = || fail(format!("the shader declares {}, but this is {given}", type_name(kind, length)));
            let numbers = numbers(value, kind, program.is_array(name).then_some(length), frame.image().color_space);
            program.set_exactly(name, &numbers.ok_or_else(mismatch)?);
        }
    }
    if material.has_own_shader() {
        let is_given = |name: &str| material.uniforms.as_ref().is_some_and(|given| given.contains_key(name));
        for (name, kind, _) in program.uniforms().filter(|(name, ..)| !is_given(name) && !name.starts_with("tr_")) {
            // An unset sampler would read whatever texture happens to be bound.
            if program.lacks_texture(name) || kind == UniformKind::Other {
                let hint =
                    if is_canvas { ". It can be an image or a scene, but not a feedback buffer or sound" } else { "" };
                return Err(Error::input(format!("the shader reads `{name}`, but {table} does not give it{hint}")));
            }
            let is_sampler = matches!(kind, UniformKind::Sampler2D | UniformKind::SamplerCube);
            if !is_sampler && !is_built_in(name) && !supplied.iter().any(|input| input == name) {
                warnings
                    .push(format!("the shader's uniform `{name}` is not in {table}, so it keeps its initial value"));
            }
        }
    }
    Ok(warnings)
}

fn is_built_in(name: &str) -> bool {
    let name = name.split(['.', '[']).next().unwrap_or_default();
    let map = ["_place", "_cutout", "_tilt"].iter().find_map(|ending| name.strip_prefix("u_")?.strip_suffix(ending));
    BUILT_IN.contains(&name) || MapSlot::ALL.iter().any(|slot| Some(slot.name()) == map)
}

/// The value as numbers, if it suits the type. `array` is the length of one, as far as the compiler kept it.
fn numbers(value: &Uniform, kind: UniformKind, array: Option<usize>, space: ColorSpace) -> Option<Vec<f64>> {
    use UniformKind::{Bool, Float, Int, Matrix, Uint};
    let numbers: Vec<f64> = match (value, kind) {
        (Uniform::Bool(value), Bool) => vec![f64::from(*value)],
        (Uniform::Color(color), Float(n @ 3..)) => {
            color.rgb(space).into_iter().map(f64::from).chain([color.0[3]]).take(n).collect()
        }
        (Uniform::Number(number), Float(1) | Int(1) | Uint) => vec![number.0],
        (Uniform::Numbers(list), Float(_) | Int(_) | Uint | Matrix(_)) => list.iter().map(|number| number.0).collect(),
        _ => return None,
    };
    let is_allowed = |number: &f64| match kind {
        Int(_) => f64::from(*number as i32) == *number,
        Uint => f64::from(*number as u32) == *number,
        _ => true,
    };
    let count = kind.components() * array.unwrap_or(1);
    let is_longer = numbers.len() > count && array.is_some() && numbers.len().is_multiple_of(kind.components());
    ((numbers.len() == count || is_longer) && numbers.iter().all(is_allowed)).then(|| numbers[..count].to_vec())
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
        UniformKind::SamplerCube => "samplerCube".into(),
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
