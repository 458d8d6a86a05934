//! A linked shader program.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use glow::HasContext;

use super::Gl;

/// Mesa does not say whether it found a shader in its cache, but then it only hashes the text, in less than this.
const LEAST_COMPILING: Duration = Duration::from_micros(600);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ShaderStage {
    Vertex,
    Fragment,
}

/// The driver's log, and the stage that it is about; none if linking failed.
pub struct CompileError {
    pub stage: Option<ShaderStage>,
    pub log: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UniformKind {
    /// With this many components.
    Float(usize),
    Int(usize),
    Uint,
    Bool,
    /// With this many columns and rows.
    Matrix(usize),
    Sampler2D,
    SamplerCube,
    /// Of a volume, of an array, or of samples.
    OtherSampler,
    Other,
}

impl UniformKind {
    /// How many numbers make one.
    pub fn components(self) -> usize {
        match self {
            Self::Float(count) | Self::Int(count) => count,
            Self::Matrix(side) => side * side,
            _ => 1,
        }
    }
}

struct ActiveUniform {
    location: glow::UniformLocation,
    kind: UniformKind,
    /// The compiler may have dropped the unused end of an array, down to one element.
    length: usize,
    is_array: bool,
}

pub struct Program {
    gl: Gl,
    handle: glow::Program,
    pub seems_cached: bool,
    uniforms: BTreeMap<String, ActiveUniform>,
    /// The texture unit of each sampler.
    units: BTreeMap<String, u32>,
    /// Those that have been given a texture since it was bound.
    filled_units: RefCell<BTreeSet<u32>>,
}

impl Program {
    pub fn new(gl: &Gl, vertex: &str, fragment: &str) -> Result<Self, CompileError> {
        let api = gl.api();
        let unstaged = |log| CompileError { stage: None, log };
        // SAFETY: current; the handles are made here, and GL copies the sources.
        unsafe {
            let handle = api.create_program().map_err(unstaged)?;
            let mut program = Self {
                gl: gl.clone(),
                handle,
                seems_cached: true,
                uniforms: BTreeMap::new(),
                units: BTreeMap::new(),
                filled_units: RefCell::default(),
            };
            let stages = [
                (ShaderStage::Vertex, glow::VERTEX_SHADER, vertex),
                (ShaderStage::Fragment, glow::FRAGMENT_SHADER, fragment),
            ];
            for (stage, kind, source) in stages {
                let shader = api.create_shader(kind).map_err(unstaged)?;
                api.shader_source(shader, source);
                let started = Instant::now();
                api.compile_shader(shader);
                // The fragment shader has the last word. The very first one also waits for the compiler to start.
                program.seems_cached = started.elapsed() < LEAST_COMPILING;
                api.attach_shader(handle, shader);
                // It lives on until the program goes.
                api.delete_shader(shader);
                if !api.get_shader_compile_status(shader) {
                    return Err(CompileError { stage: Some(stage), log: api.get_shader_info_log(shader) });
                }
            }
            api.link_program(handle);
            if !api.get_program_link_status(handle) {
                return Err(unstaged(api.get_program_info_log(handle)));
            }
            for active in (0..api.get_active_uniforms(handle)).filter_map(|index| api.get_active_uniform(handle, index))
            {
                if let Some(location) = api.get_uniform_location(handle, &active.name) {
                    let uniform = ActiveUniform {
                        location,
                        kind: kind_of(active.utype),
                        length: active.size as usize,
                        is_array: active.name.ends_with("[0]"),
                    };
                    program.uniforms.insert(active.name.trim_end_matches("[0]").to_owned(), uniform);
                }
            }
            program.hand_out_units();
            Ok(program)
        }
    }

    fn hand_out_units(&mut self) {
        let is_sampler =
            |kind| matches!(kind, UniformKind::Sampler2D | UniformKind::SamplerCube | UniformKind::OtherSampler);
        let samplers = self.uniforms().filter(|(_, kind, _)| is_sampler(*kind)).map(|(name, ..)| name.to_owned());
        self.units = samplers.zip(0..).collect();
        self.bind();
        for (name, &unit) in &self.units {
            self.set(name, &[unit as f32]);
        }
    }

    pub fn bind(&self) {
        self.filled_units.borrow_mut().clear();
        // SAFETY: current; the handle is this object's own.
        unsafe { self.gl.api().use_program(Some(self.handle)) }
    }

    /// The uniforms that the compiler kept: each one's name, kind and array length.
    pub fn uniforms(&self) -> impl Iterator<Item = (&str, UniformKind, usize)> {
        self.uniforms.iter().map(|(name, uniform)| (name.as_str(), uniform.kind, uniform.length))
    }

    /// Sets a uniform of the bound program, converted to its own type. One that the compiler removed is skipped.
    pub fn set(&self, name: &str, values: &[f32]) {
        self.set_either(name, values, &|| values.iter().map(|&value| value as i32).collect());
    }

    /// The same, for whole numbers that a float cannot hold.
    pub fn set_exactly(&self, name: &str, values: &[f64]) {
        let floats: Vec<f32> = values.iter().map(|&value| value as f32).collect();
        // A `uint` past the range of an `int` keeps its bits.
        self.set_either(name, &floats, &|| values.iter().map(|&value| value as i64 as i32).collect());
    }

    fn set_either(&self, name: &str, values: &[f32], whole: &dyn Fn() -> Vec<i32>) {
        let Some(ActiveUniform { location, kind, .. }) = self.uniforms.get(name) else { return };
        let (api, at) = (self.gl.api(), Some(location));
        // SAFETY: current; glow takes each count from the slice's length.
        unsafe {
            match kind {
                UniformKind::Float(1) => api.uniform_1_f32_slice(at, values),
                UniformKind::Float(2) => api.uniform_2_f32_slice(at, values),
                UniformKind::Float(3) => api.uniform_3_f32_slice(at, values),
                UniformKind::Float(_) => api.uniform_4_f32_slice(at, values),
                UniformKind::Matrix(2) => api.uniform_matrix_2_f32_slice(at, false, values),
                UniformKind::Matrix(3) => api.uniform_matrix_3_f32_slice(at, false, values),
                UniformKind::Matrix(_) => api.uniform_matrix_4_f32_slice(at, false, values),
                UniformKind::Int(2) => api.uniform_2_i32_slice(at, &whole()),
                UniformKind::Int(3) => api.uniform_3_i32_slice(at, &whole()),
                UniformKind::Int(4) => api.uniform_4_i32_slice(at, &whole()),
                UniformKind::Uint => api.uniform_1_u32_slice(at, bytemuck::cast_slice(&whole())),
                _ => api.uniform_1_i32_slice(at, &whole()),
            }
        }
    }

    /// Gives a sampler its texture. One that the compiler removed is skipped.
    pub fn set_texture(&self, name: &str, texture: &super::Texture) {
        if let Some(&unit) = self.units.get(name) {
            texture.bind(unit);
            self.filled_units.borrow_mut().insert(unit);
        }
    }

    /// Whether it is a sampler that would read whatever texture an earlier draw left.
    pub fn lacks_texture(&self, name: &str) -> bool {
        self.units.get(name).is_some_and(|unit| !self.filled_units.borrow().contains(unit))
    }

    pub fn is_array(&self, name: &str) -> bool {
        self.uniforms.get(name).is_some_and(|uniform| uniform.is_array)
    }
}

fn kind_of(gl_type: u32) -> UniformKind {
    match gl_type {
        glow::FLOAT => UniformKind::Float(1),
        glow::FLOAT_VEC2..=glow::FLOAT_VEC4 => UniformKind::Float((2 + gl_type - glow::FLOAT_VEC2) as usize),
        glow::INT => UniformKind::Int(1),
        glow::INT_VEC2..=glow::INT_VEC4 => UniformKind::Int((2 + gl_type - glow::INT_VEC2) as usize),
        glow::UNSIGNED_INT => UniformKind::Uint,
        glow::BOOL => UniformKind::Bool,
        glow::FLOAT_MAT2..=glow::FLOAT_MAT4 => UniformKind::Matrix((2 + gl_type - glow::FLOAT_MAT2) as usize),
        glow::SAMPLER_2D => UniformKind::Sampler2D,
        glow::SAMPLER_CUBE => UniformKind::SamplerCube,
        glow::SAMPLER_3D | glow::SAMPLER_2D_ARRAY | glow::SAMPLER_2D_MULTISAMPLE => UniformKind::OtherSampler,
        _ => UniformKind::Other,
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        // SAFETY: current; the handle is this object's own.
        unsafe { self.gl.api().delete_program(self.handle) }
    }
}
