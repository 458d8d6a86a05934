//! Sets the uniforms of the user's own shaders, checking each against what the shader declares.

use super::draw_call::DrawCall;
use super::frame::Frame;
use crate::error::{Error, Result};
use crate::gl::{Program, UniformKind};
use crate::scene::{ColorSpace, Material, Uniform};
use crate::stage::BoundTexture;

/// GL 3.3 promises 16 samplers, and the built-in shaders need some.
const MAX_TEXTURES: usize = 12;

/// The uniforms that the renderer sets for objects whose names do not start with `tr_`.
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

/// The scene's table that gives the uniforms.
pub struct UniformTable<'a> {
    pub key: &'static str,
    /// Other passes get the same uniforms, so it is no fault if this one does not use them all.
    pub is_shared: bool,
    /// The uniforms that the pass has set itself.
    pub supplied: &'a [String],
}

impl UniformTable<'_> {
    pub const MATERIAL: Self = Self { key: "material.uniforms", is_shared: false, supplied: &[] };
}

/// Returns warnings about the uniforms that only one side knows.
pub fn set(program: &Program, frame: &Frame<'_>, call: &DrawCall<'_>, table: &UniformTable<'_>) -> Result<Vec<String>> {
    let mut warnings = set_given(program, call, frame.image().color_space, table)?;
    if call.renderable.material.has_own_shader() {
        warnings.extend(check_the_rest(program, &call.renderable.material, table)?);
    }
    Ok(warnings.into_iter().map(|warning| format!("{}: {warning}", frame.stage.scene.name)).collect())
}

fn set_given(
    program: &Program,
    call: &DrawCall<'_>,
    space: ColorSpace,
    table: &UniformTable<'_>,
) -> Result<Vec<String>> {
    let UniformTable { key: table, is_shared, .. } = table;
    let mut warnings = Vec::new();
    let mut textures = 0;
    for (name, value) in call.renderable.material.uniforms.iter().flatten() {
        let Some((_, kind, length)) = program.uniforms().find(|(found, ..)| found == name) else {
            warnings.extend((!is_shared).then(|| format!("{table}.{name}: the shader does not use this uniform")));
            continue;
        };
        let map = call.renderable.uniform_maps.get(name);
        if let Some(map) = map.filter(|map| sampler_kind(map) == kind && length == 1) {
            textures += 1;
            if textures > MAX_TEXTURES {
                return Err(Error::input(format!("{table}.{name}: past the limit of {MAX_TEXTURES} textures")));
            }
            program.set_texture(name, call.texture(map));
        } else if let Some(numbers) = numbers(value, kind, program.is_array(name).then_some(length), space) {
            program.set_exactly(name, &numbers);
        } else {
            let given = if map.is_some_and(BoundTexture::is_cube) { "a cube map".into() } else { describe(value) };
            let declared = type_name(kind, length);
            return Err(Error::input(format!("{table}.{name}: the shader declares {declared}, but this is {given}")));
        }
    }
    Ok(warnings)
}

/// Goes through the shader's uniforms that the table does not give.
fn check_the_rest(program: &Program, material: &Material, table: &UniformTable<'_>) -> Result<Vec<String>> {
    let UniformTable { key, supplied, .. } = table;
    let mut warnings = Vec::new();
    for (name, kind, _) in program.uniforms() {
        if name.starts_with("tr_") || material.uniforms.as_ref().is_some_and(|given| given.contains_key(name)) {
            continue;
        }
        // An unset sampler would read whatever texture happens to be bound.
        if program.lacks_texture(name) || kind == UniformKind::Other {
            return Err(Error::input(format!("the shader reads `{name}`, but {key} does not give it")));
        }
        let is_sampler = matches!(kind, UniformKind::Sampler2D | UniformKind::SamplerCube | UniformKind::OtherSampler);
        if !is_sampler && !is_built_in(name) && !supplied.iter().any(|input| input == name) {
            warnings.push(format!("the shader's uniform `{name}` is not in {key}, so it keeps its initial value"));
        }
    }
    Ok(warnings)
}

fn sampler_kind(map: &BoundTexture) -> UniformKind {
    if map.is_cube() { UniformKind::SamplerCube } else { UniformKind::Sampler2D }
}

fn is_built_in(name: &str) -> bool {
    BUILT_IN.contains(&name.split(['.', '[']).next().unwrap_or_default())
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
