//! Reads back what rays need of a scene and only GL can work out: the shapes that vertex shaders make, the colours and
//! holes of the user's fragment shaders, and textures that have scenes drawn into them.

use glam::{DMat4, DVec3, Vec3};

use crate::error::Result;
use crate::geometry::Mesh;
use crate::gl::{Framebuffer, MeshBuffers, Program, Rect, TargetFormat, TextureShape};
use crate::render::draw::{DrawCall, Frame, PassState, Resources, ShadingInputs, Viewpoint, mesh_pass};
use crate::shader::{Feature, ShaderKind};
use crate::texture::{Precision, Surface, Texels};
use crate::trace::{Captured, TriangleAtlas};

/// The texels that the triangles of one object share, as long as each gets one.
const ATLAS_TEXELS: usize = 1 << 19;
/// The same for all objects together.
const ALL_ATLAS_TEXELS: usize = 1 << 22;

pub fn run(resources: &mut Resources, frame: &Frame<'_>, inputs: &ShadingInputs) -> Result<Captured> {
    let calls: Vec<&DrawCall<'_>> = frame.draw_calls.iter().chain(&frame.shadow_catchers).collect();
    let atlas_count = calls.iter().filter(|call| call.renderable.fragment_shader.is_some()).count();
    let texels = ATLAS_TEXELS.min(ALL_ATLAS_TEXELS / atlas_count.max(1));
    let (mut pass, mut captured) = (Capture { resources, frame, inputs }, Captured::default());
    for (number, call) in calls.into_iter().enumerate() {
        if call.renderable.is_shaped_by_shader() {
            captured.meshes.insert(number, pass.shape(call)?);
        }
        if call.renderable.fragment_shader.is_some() {
            captured.colors.insert(number, pass.colors(call, texels)?);
        }
        for map in call.renderable.maps.values() {
            let (id, plan) = (map.asset.id, &map.asset.value.plan);
            if plan.has_scenes() && !captured.textures.contains_key(&id) {
                captured.textures.insert(id, call.texture(map).read_top_level(plan.faces[0][0].size())?);
            }
        }
    }
    Ok(captured)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Subject {
    Positions,
    Normals,
    Colors,
}

struct Capture<'a> {
    resources: &'a mut Resources,
    frame: &'a Frame<'a>,
    inputs: &'a ShadingInputs,
}

impl Capture<'_> {
    /// Each vertex is drawn as a point, into a texel of its own.
    fn shape(&mut self, call: &DrawCall<'_>) -> Result<Mesh> {
        let mut mesh = call.renderable.mesh().clone();
        let (points, count) = (call.with_mesh(call.mesh.as_points()?), mesh.positions.len());
        let model_view = call.renderable.model_view;
        let (to_model, normals_to_model) = (model_view.inverse(), model_view.matrix3.transpose());
        let vector = |texels: &Surface, index: u32| -> DVec3 {
            Vec3::from_slice(&texels.get(index % texels.width, index / texels.width)).into()
        };
        let positions = self.draw(&points, Subject::Positions, count, 1)?;
        let normals = self.draw(&points, Subject::Normals, count, 1)?;
        mesh.normals.resize(count, [0.0; 3]);
        for ((position, normal), index) in mesh.positions.iter_mut().zip(&mut mesh.normals).zip(0..) {
            *position = to_model.transform_point3(vector(&positions, index)).as_vec3().into();
            *normal = (normals_to_model * vector(&normals, index)).normalize_or_zero().as_vec3().into();
        }
        Ok(mesh)
    }

    /// Each triangle is drawn into a cell of its own, so it needs no texture coordinates.
    fn colors(&mut self, call: &DrawCall<'_>, texels: usize) -> Result<TriangleAtlas> {
        let mesh = call.renderable.mesh();
        let count = mesh.triangles.len();
        let triangles = (0..3 * count as u32).step_by(3).map(|first| [first, first + 1, first + 2]).collect();
        let apart = Mesh { triangles, ..mesh.select(mesh.triangles.as_flattened()) };
        let call = call.with_mesh(MeshBuffers::new(&self.resources.gl, &apart)?);
        let cell_side = (texels / count.max(1)).isqrt().max(1) as u32;
        let drawn = self.draw(&call, Subject::Colors, count, cell_side)?;
        // This leaves only finite numbers.
        Ok(TriangleAtlas { texels: drawn.map(Precision::Float, |texel| texel), cell_side })
    }

    fn draw(&mut self, call: &DrawCall<'_>, subject: Subject, cells: usize, cell_side: u32) -> Result<Surface> {
        let columns = cells.isqrt().max(1);
        let [columns, rows] = [columns, cells.div_ceil(columns).max(1)].map(|count| count as u32);
        let size = [columns * cell_side, rows * cell_side];
        let target = Framebuffer::new(&self.resources.gl, TextureShape::Flat, &[TargetFormat::Rgba32F], false, size)?;
        target.bind(0, Rect::sized(size));
        target.clear(&[[0.0; 4]]);

        let set_cells = |program: &Program| {
            program.set("tr_capture_cells", &[columns, rows, cell_side].map(|count| count as f32));
            program.set("tr_captures_normals", &[f32::from(subject == Subject::Normals)]);
        };
        let (feature, projection) = match subject {
            Subject::Colors => (Feature::CaptureColors, self.frame.stage.view.projection()),
            Subject::Positions | Subject::Normals => (Feature::CaptureVertices, DMat4::IDENTITY),
        };
        let state = PassState { extra: Some((feature, &set_cells)), ..PassState::opaque(ShaderKind::Capture) };
        let viewpoints = [Viewpoint::capture(projection, size)];
        mesh_pass::draw(self.resources, self.frame, self.inputs, &[call], &viewpoints, state)?;

        let mut floats = vec![0.0_f32; 4 * size[0] as usize * size[1] as usize];
        target.read(size, size[0], bytemuck::cast_slice_mut(&mut floats));
        Ok(Surface { width: size[0], height: size[1], texels: Texels::Floats(floats) })
    }
}
