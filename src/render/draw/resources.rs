//! The GL objects and the BVHs that outlive a picture. No picture depends on what they hold.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use super::feedback::FeedbackBuffers;
use crate::cache::Cache;
use crate::error::{Cause, Error, Result};
use crate::geometry::Mesh;
use crate::gl::{Api, Driver, Framebuffer, Gl, MeshBuffers, Program, ShaderStage, TargetFormat, Texture, TextureShape};
use crate::shader::{GlslVersion, ShaderSource, Variant};
use crate::stage::{PerAsset, Renderable, Stage};
use crate::timings::Timings;
use crate::trace::BvhCache;

const BVH_BYTES: usize = 64 << 20;
const PROGRAMS: usize = 64;

/// A uniform keeps its value inside its program, so renderables that set different ones must not share it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct ProgramKey {
    variant: Variant,
    library: u64,
    user_shaders: [Option<u64>; 2],
    user_uniforms: Vec<String>,
}

/// A framebuffer that a pass draws into.
#[derive(Clone, Copy, PartialEq)]
pub struct RenderTarget {
    /// One framebuffer is kept for each name.
    pub name: &'static str,
    pub shape: TextureShape,
    pub formats: &'static [TargetFormat],
    pub depth: bool,
}

impl RenderTarget {
    pub const fn color_only(name: &'static str, formats: &'static [TargetFormat]) -> Self {
        Self { name, shape: TextureShape::Flat, formats, depth: false }
    }

    pub const fn with_depth(name: &'static str, formats: &'static [TargetFormat]) -> Self {
        Self { name, shape: TextureShape::Flat, formats, depth: true }
    }
}

pub struct Resources {
    pub gl: Gl,
    pub textures: PerAsset<Rc<Texture>>,
    pub bvhs: BvhCache,
    /// Those of the last shader that had any. An animation goes on from them.
    pub feedback: Option<FeedbackBuffers>,
    pub warnings: BTreeSet<String>,
    pub timings: Timings,
    /// False until the first picture has ended, well or not.
    pub has_drawn: bool,
    /// Memory that pixels were read back into, kept so that it need not be mapped again.
    pub spare_buffers: Vec<Vec<u8>>,
    /// Called once, at the next program that the driver's own cache does not hold.
    pub on_cache_miss: Option<Box<dyn FnOnce()>>,
    programs: Cache<ProgramKey, Rc<Program>>,
    meshes: PerAsset<Rc<[Rc<MeshBuffers>]>>,
    framebuffers: HashMap<&'static str, (RenderTarget, Rc<Framebuffer>)>,
    screen: MeshBuffers,
}

impl Resources {
    pub fn new(gl: Gl) -> Result<Self> {
        Ok(Self {
            screen: MeshBuffers::new(&gl, &Mesh::default())?,
            gl,
            textures: PerAsset::new(),
            bvhs: Cache::new(BVH_BYTES, BVH_BYTES / 4),
            feedback: None,
            warnings: BTreeSet::new(),
            timings: Timings::default(),
            has_drawn: false,
            spare_buffers: Vec::new(),
            on_cache_miss: None,
            programs: Cache::new(PROGRAMS, PROGRAMS),
            meshes: PerAsset::new(),
            framebuffers: HashMap::new(),
        })
    }

    /// Makes room for its own meshes and textures.
    pub fn begin_picture(&mut self) {
        self.textures.sweep();
        self.meshes.sweep();
    }

    /// Frees what is over the budgets, but nothing that this picture used.
    pub fn end_picture(&mut self) {
        self.has_drawn = true;
        self.bvhs.end_picture();
        self.programs.end_picture();
    }

    /// Runs the bound program once for each pixel of the viewport.
    pub fn draw_screen(&self) {
        self.screen.draw_screen();
    }

    /// Ends a timed stage that the driver may still be working on.
    pub fn lap(&mut self, stage: &'static str) {
        if self.timings.is_on() {
            self.gl.finish();
            self.timings.lap(stage);
        }
    }

    /// The buffers of the renderable's mesh. Those of one model are made and kept together.
    pub fn mesh(&mut self, renderable: &Renderable) -> Result<Rc<MeshBuffers>> {
        let posed = &renderable.posed;
        if let Some(known) = self.meshes.get(posed) {
            return Ok(known[renderable.mesh].clone());
        }
        let mut buffers = Vec::new();
        for mesh in &posed.value.meshes {
            buffers.push(Rc::new(MeshBuffers::new(&self.gl, mesh)?));
        }
        Ok(self.meshes.insert(posed, buffers.into())[renderable.mesh].clone())
    }

    /// A framebuffer of at least `size`. It is kept while it fits without much waste, since all of it is cleared.
    pub fn framebuffer(&mut self, target: RenderTarget, size: [u32; 2]) -> Result<Rc<Framebuffer>> {
        let wanted = size.map(|side| side.next_multiple_of(64).min(self.gl.driver().max_texture_size).max(side));
        if let Some((kept_target, kept)) = self.framebuffers.get(target.name) {
            let [width, height] = kept.size;
            let is_large_enough = width >= size[0] && height >= size[1];
            let is_wasteful = 2 * width * height > 3 * wanted[0] * wanted[1];
            if *kept_target == target && is_large_enough && !is_wasteful {
                return Ok(kept.clone());
            }
        }
        // The old one goes first, to make room.
        self.framebuffers.remove(target.name);
        let made = Rc::new(Framebuffer::new(&self.gl, target.shape, target.formats, target.depth, wanted)?);
        self.framebuffers.insert(target.name, (target, made.clone()));
        Ok(made)
    }

    /// Binds the program for a variant, with the renderable's own shaders in it.
    pub fn use_program(
        &mut self,
        stage: &Stage,
        variant: Variant,
        renderable: Option<&Renderable>,
    ) -> Result<Rc<Program>> {
        let users = renderable.map_or([None, None], |renderable| {
            [renderable.vertex_shader.as_ref(), renderable.fragment_shader.as_ref()]
        });
        let uniforms = renderable.and_then(|renderable| renderable.material.uniforms.as_ref());
        let key = ProgramKey {
            variant,
            library: stage.library.id,
            user_shaders: users.map(|user| user.map(|asset| asset.id)),
            user_uniforms: uniforms.map_or(Vec::new(), |uniforms| uniforms.keys().cloned().collect()),
        };
        let program = match self.programs.get(&key) {
            Some(known) => known,
            None => {
                let users = users.map(|user| user.map(|asset| &asset.value));
                let sources = key.variant.sources(&stage.library.value, users, newest_glsl(self.gl.driver()))?;
                let program = compile(&self.gl, &sources)?;
                if let Some(action) = self.on_cache_miss.take_if(|_| !program.seems_cached) {
                    action();
                }
                self.programs.insert(key, Rc::new(program), 1)
            }
        };
        program.bind();
        Ok(program)
    }
}

fn newest_glsl(driver: &Driver) -> GlslVersion {
    match driver.api {
        Api::Gl => GlslVersion::Core(driver.glsl_number()),
        Api::Gles => GlslVersion::Es(driver.glsl_number()),
    }
}

fn compile(gl: &Gl, [vertex, fragment]: &[ShaderSource; 2]) -> Result<Program> {
    Program::new(gl, &vertex.text(), &fragment.text()).map_err(|error| {
        let source = if error.stage == Some(ShaderStage::Vertex) { vertex } else { fragment };
        let log = source.explain(&error.log);
        let users_files: Vec<&str> = [vertex, fragment].into_iter().filter_map(ShaderSource::users_file).collect();
        if users_files.is_empty() {
            Error::new(Cause::Driver, format!("the driver refused a shader:\n{log}"))
        } else if error.stage.is_none() {
            Error::input(format!("cannot link {}:\n{log}", users_files.join(" and ")))
        } else if gl.driver().api == Api::Gles {
            Error::input(format!("cannot compile the shader as GLSL ES:\n{log}"))
        } else {
            Error::input(format!("cannot compile the shader:\n{log}"))
        }
    })
}
