//! The GL objects that outlive a picture. None carries state from one picture into the next.

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::cache::Cache;
use crate::error::Cause;
use crate::geometry::Mesh;
use crate::gl::{self, Framebuffer, Gl, MeshBuffers, Program, Shape, TargetFormat, Texture};
use crate::shader::Variant;
use crate::stage::{Item, Stage};
use crate::{Error, Result};

const MESH_BYTES: usize = 256 << 20;
const TEXTURE_BYTES: usize = 256 << 20;
const PROGRAMS: usize = 64;

/// A uniform keeps its value inside its program, so items that set different ones must not share it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct ProgramKey {
    variant: Variant,
    library: u64,
    user_shaders: [Option<u64>; 2],
    user_uniforms: Vec<String>,
}

/// What each framebuffer is for.
#[derive(Clone, Copy)]
pub enum Slot {
    Samples,
    Resolved,
    GBuffer,
    Occlusion,
    Blurred,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Attachments {
    pub shape: Shape,
    pub formats: &'static [TargetFormat],
    pub depth: bool,
}

pub struct Resources {
    pub gl: Gl,
    pub textures: Cache<u64, Rc<Texture>>,
    pub warnings: BTreeSet<String>,
    programs: Cache<ProgramKey, Rc<Program>>,
    meshes: Cache<u64, Rc<[MeshBuffers]>>,
    framebuffers: [Option<(Attachments, Rc<Framebuffer>)>; 5],
    screen: MeshBuffers,
}

impl Resources {
    pub fn new(gl: Gl) -> Result<Self> {
        Ok(Self {
            screen: MeshBuffers::new(&gl, &Mesh::default())?,
            gl,
            textures: Cache::new(TEXTURE_BYTES),
            warnings: BTreeSet::new(),
            programs: Cache::new(PROGRAMS),
            meshes: Cache::new(MESH_BYTES),
            framebuffers: Default::default(),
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
        self.screen.draw_screen();
    }

    /// The buffers of every part of the item's model.
    pub fn meshes(&mut self, item: &Item) -> Result<Rc<[MeshBuffers]>> {
        if let Some(known) = self.meshes.get(&item.model.id) {
            return Ok(known);
        }
        let parts = item.model.value.parts.iter().map(|part| MeshBuffers::new(&self.gl, &part.mesh));
        Ok(self.meshes.insert(item.model.id, parts.collect::<Result<_, _>>()?, item.model.value.mesh_bytes()))
    }

    /// A framebuffer of at least `size`. It is kept while it fits without much waste, since all of it is cleared.
    pub fn framebuffer(&mut self, slot: Slot, attachments: Attachments, size: [u32; 2]) -> Result<Rc<Framebuffer>> {
        let wanted = size.map(|side| side.next_multiple_of(64).min(self.gl.driver().max_texture_size).max(side));
        let kept = &mut self.framebuffers[slot as usize];
        if let Some((_, known)) = kept.take().filter(|(known, _)| *known == attachments) {
            let [width, height] = known.size;
            if width >= size[0] && height >= size[1] && 2 * width * height <= 3 * wanted[0] * wanted[1] {
                return Ok(kept.insert((attachments, known)).1.clone());
            }
        }
        let made = Framebuffer::new(&self.gl, attachments.shape, attachments.formats, attachments.depth, wanted)?;
        Ok(kept.insert((attachments, Rc::new(made))).1.clone())
    }

    /// Binds the program for a variant, with the item's own shaders in it.
    pub fn use_program(&mut self, stage: &Stage, variant: Variant, item: Option<&Item>) -> Result<Rc<Program>> {
        let users = [0, 1].map(|index| item.and_then(|item| item.shaders[index].as_ref()));
        let uniforms = item.into_iter().flat_map(|item| &item.material.uniforms).flat_map(|uniforms| uniforms.keys());
        let key = ProgramKey {
            variant,
            library: stage.library.id,
            user_shaders: users.map(|user| user.map(|asset| asset.id)),
            user_uniforms: uniforms.cloned().collect(),
        };
        let program = match self.programs.get(&key) {
            Some(known) => known,
            None => {
                let listings =
                    key.variant.listings(&stage.library.value, users.map(|user| user.map(|asset| &asset.value)))?;
                let program = Program::new(&self.gl, &listings[0].text(), &listings[1].text()).map_err(|error| {
                    let listing = &listings[usize::from(error.stage != Some(gl::Stage::Vertex))];
                    let (log, files) = (listing.explain(&error.log), listings.iter().filter_map(|l| l.users_file()));
                    match files.collect::<Vec<_>>().join(" and ") {
                        own if own.is_empty() => {
                            Error::new(Cause::Driver, format!("the driver refused a shader:\n{log}"))
                        }
                        own if error.stage.is_none() => Error::input(format!("cannot link {own}:\n{log}")),
                        _ => Error::input(format!("cannot compile the shader:\n{log}")),
                    }
                })?;
                self.programs.insert(key, Rc::new(program), 1)
            }
        };
        program.bind();
        Ok(program)
    }
}
