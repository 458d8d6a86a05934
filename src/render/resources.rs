//! The GL objects that outlive a picture. None carries state from one picture into the next.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use crate::cache::Cache;
use crate::error::{Cause, Error, Result};
use crate::geometry::Mesh;
use crate::gl::{Blend, Framebuffer, Gl, MeshBuffers, Program, ShaderStage, TargetFormat, Texture, TextureShape};
use crate::shader::{Listing, Variant};
use crate::stage::{Item, Stage};

const MESH_BYTES: usize = 256 << 20;
const TEXTURE_BYTES: usize = 256 << 20;
const PROGRAMS: usize = 64;

/// How much of each draw is carried out. Only a rehearsal does less than all.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Full,
    /// Each mesh is one triangle with no area.
    CompileOnly,
    Nothing,
}

/// A uniform keeps its value inside its program, so items that set different ones must not share it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct ProgramKey {
    variant: Variant,
    library: u64,
    user_shaders: [Option<u64>; 2],
    user_uniforms: Vec<String>,
}

/// A framebuffer that a pass draws into.
#[derive(Clone, Copy, PartialEq)]
pub struct Target {
    /// One framebuffer is kept for each name.
    pub name: &'static str,
    pub shape: TextureShape,
    pub formats: &'static [TargetFormat],
    pub depth: bool,
}

pub struct Resources {
    pub gl: Gl,
    pub textures: Cache<u64, Rc<Texture>>,
    pub warnings: BTreeSet<String>,
    pub effort: Effort,
    pub on_cache_miss: Option<Box<dyn FnOnce()>>,
    programs: Cache<ProgramKey, Rc<Program>>,
    meshes: Cache<u64, Rc<[Rc<MeshBuffers>]>>,
    framebuffers: HashMap<&'static str, (Target, Rc<Framebuffer>)>,
    screen: MeshBuffers,
}

impl Resources {
    pub fn new(gl: Gl) -> Result<Self> {
        Ok(Self {
            screen: MeshBuffers::new(&gl, &Mesh::default())?,
            gl,
            textures: Cache::new(TEXTURE_BYTES),
            warnings: BTreeSet::new(),
            effort: Effort::Full,
            on_cache_miss: None,
            programs: Cache::new(PROGRAMS),
            meshes: Cache::new(MESH_BYTES),
            framebuffers: HashMap::new(),
        })
    }

    /// Frees what is over the budgets, but nothing that this picture used.
    pub fn end_picture(&mut self) {
        self.textures.end_picture();
        self.programs.end_picture();
        self.meshes.end_picture();
    }

    /// Runs the bound program once for each pixel of the viewport.
    pub fn draw_screen(&self) {
        self.blend_screen(Blend::Replace);
    }

    pub fn blend_screen(&self, blend: Blend) {
        if self.effort != Effort::Nothing {
            self.screen.draw_screen(blend);
        }
    }

    /// The buffers of the item's mesh. Those of a figure are made and kept together.
    pub fn mesh(&mut self, item: &Item) -> Result<Rc<MeshBuffers>> {
        let posed = &item.posed;
        let meshes = match self.meshes.get(&posed.id) {
            Some(known) => known,
            None => {
                let store = |mesh: &Mesh| match self.effort {
                    Effort::Full => MeshBuffers::new(&self.gl, mesh),
                    _ => MeshBuffers::new(&self.gl, &Mesh { triangles: vec![[0; 3]], ..mesh.select(&[0]) }),
                };
                let made = posed.value.meshes.iter().map(|mesh| store(mesh).map(Rc::new));
                self.meshes.insert(posed.id, made.collect::<Result<_, _>>()?, posed.value.mesh_bytes())
            }
        };
        Ok(meshes[item.mesh].clone())
    }

    /// A framebuffer of at least `size`. It is kept while it fits without much waste, since all of it is cleared.
    pub fn framebuffer(&mut self, target: Target, size: [u32; 2]) -> Result<Rc<Framebuffer>> {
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

    /// Binds the program for a variant, with the item's own shaders in it.
    pub fn use_program(&mut self, stage: &Stage, variant: Variant, item: Option<&Item>) -> Result<Rc<Program>> {
        let users = item.map_or([None, None], |item| [item.vertex_shader.as_ref(), item.fragment_shader.as_ref()]);
        let uniforms = item.and_then(|item| item.material.uniforms.as_ref());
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
                let listings = key.variant.listings(&stage.library.value, users, self.gl.driver().glsl_number())?;
                let program = compile(&self.gl, &listings)?;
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

fn compile(gl: &Gl, [vertex, fragment]: &[Listing; 2]) -> Result<Program> {
    Program::new(gl, &vertex.text(), &fragment.text()).map_err(|error| {
        let listing = if error.stage == Some(ShaderStage::Vertex) { vertex } else { fragment };
        let log = listing.explain(&error.log);
        let users_files: Vec<&str> = [vertex, fragment].into_iter().filter_map(Listing::users_file).collect();
        if users_files.is_empty() {
            Error::new(Cause::Driver, format!("the driver refused a shader:\n{log}"))
        } else if error.stage.is_none() {
            Error::input(format!("cannot link {}:\n{log}", users_files.join(" and ")))
        } else {
            Error::input(format!("cannot compile the shader:\n{log}"))
        }
    })
}
