//! Draws one item in any pass: picks its shader variant and sets every uniform that the variant can read.

use std::rc::Rc;

use glam::{DMat4, DVec4};

use super::lighting::Frame;
use super::resources::Resources;
use super::samples::{Coverage, Window};
use super::{Renderer, skybox, uniforms};
use crate::Result;
use crate::gl::{Faces, MeshBuffers, Program, Texture};
use crate::scene::{ColorSpace, Green, Material, Pass, Shading, Space};
use crate::shader::{Define, Kind, Variant};
use crate::stage::{Item, Lens, Map, Stage};

/// An item with its GL objects, held so that no cache can drop them during the picture.
pub struct DrawCall<'a> {
    pub item: &'a Item,
    meshes: Rc<[MeshBuffers]>,
    texture: Option<Rc<Texture>>,
    normal_map: Option<Rc<Texture>>,
    /// In the order of the item's `uniform_maps`.
    pub uniform_maps: Vec<Rc<Texture>>,
}

impl Renderer {
    pub(super) fn draw_call<'a>(&mut self, item: &'a Item) -> Result<DrawCall<'a>> {
        Ok(DrawCall {
            item,
            meshes: self.resources.meshes(item)?,
            texture: item.texture.as_ref().map(|map| self.map(map)).transpose()?,
            normal_map: item.normal_map.as_ref().map(|map| self.map(map)).transpose()?,
            uniform_maps: item.uniform_maps.iter().map(|(_, map)| self.map(map)).collect::<Result<_>>()?,
        })
    }
}

pub fn draw(
    resources: &mut Resources,
    frame: &Frame<'_>,
    call: &DrawCall<'_>,
    kind: Kind,
    window: &Window,
    only: Option<&[[u32; 3]]>,
) -> Result<()> {
    let item = call.item;
    let program = resources.use_program(frame.stage, variant(frame, item, kind), Some(item))?;
    set_placement(&program, frame.stage, item, window);
    set_lights(&program, frame.stage);
    set_material(&program, call, frame.stage.scene.tables.image.color_space);
    skybox::bind_environment(&program, frame);
    if let Some((grid, map)) = &frame.occlusion {
        grid.set_uniforms(&program);
        program.set_texture("u_occlusion", 3, &map.colors[0]);
    }
    let warnings = uniforms::set(&program, call, frame.stage.scene.tables.image.color_space)?;
    // Other passes leave out most of the user's code, and its uniforms with it.
    if kind == Kind::Surface(Pass::Color) {
        resources.warnings.extend(warnings.into_iter().map(|warning| format!("{}: {warning}", frame.stage.scene.name)));
    }
    call.meshes[item.part].draw(Faces { cull_backs: item.fronts_only, mirrored: item.is_mirrored() }, only);
    Ok(())
}

fn variant(frame: &Frame<'_>, item: &Item, kind: Kind) -> Variant {
    let (tables, material) = (&frame.stage.scene.tables, &item.material);
    // The user's code may call the lighting in any pass.
    let is_lit = kind == Kind::Surface(Pass::Color) || material.has_own_shader();
    let shading = if is_lit || material.shading == Shading::Flat { material.shading } else { Shading::Phong };
    let reflects = material.reflectivity.0 > 0.0 || material.has_own_shader();
    Variant::new(kind)
        .with(Define::Shading(shading))
        .with(Define::Lights(if is_lit { tables.light.len() } else { 0 }))
        .with_if(is_lit && material.specular.0 > 0.0, Define::Specular)
        .with_if(is_lit && material.rim.0 > 0.0, Define::Rim)
        .with_if(is_lit && material.ambient_color.is_some(), Define::AmbientColor)
        .with_if(is_lit && reflects && frame.environment.is_some(), Define::Environment)
        .with_if(frame.occlusion.is_some() && item.object > 0, Define::Ssao)
        .with_if(frame.stage.view.lens == Lens::Orthographic, Define::Orthographic)
        .with_if(frame.pattern.coverage == Coverage::Jittered, Define::Jittered)
        .with_if(tables.image.color_space == ColorSpace::Linear, Define::Linear)
        // The G-buffer is small, and there one program for all objects saves more than the test costs.
        .with_if(!item.fronts_only || kind == Kind::GBuffer, Define::TwoSided)
        .with_if(material.stripes.is_some(), Define::Stripes)
        .with_if(item.texture.is_some(), Define::Texture)
        .with_if(item.texture.is_some() && item.from_file, Define::TextureMultiplies)
        .with_if(item.texture.as_ref().is_some_and(|map| map.spec.cutout.0 > 0.0), Define::Cutout)
        .with_if(item.normal_map.is_some(), Define::NormalMap)
        .with_if(
            item.texture.iter().chain(&item.normal_map).any(|map| map.spec.anisotropy.0 > 1.0),
            Define::Anisotropic,
        )
        .with_if(item.from_file && !item.part().mesh.colors.is_empty(), Define::VertexColors)
}

fn set_placement(program: &Program, stage: &Stage, item: &Item, window: &Window) {
    let set_matrix = |name, matrix: DMat4| program.set(name, &matrix.as_mat4().to_cols_array());
    set_matrix("u_model_view", item.model_view.into());
    set_matrix("u_projection", stage.view.projection());
    set_matrix("u_view_to_world", stage.view.from_world.inverse().into());
    // Only its directions matter, and at unit size it cannot overflow.
    let for_normals = item.model_view.matrix3.inverse().transpose();
    let largest = for_normals.to_cols_array().into_iter().map(f64::abs).fold(0.0, f64::max);
    program.set("u_normal_matrix", &(for_normals / largest).as_mat3().to_cols_array());

    program.set("u_tile.crop", &window.crop.to_array());
    program.set("u_tile.place", &window.place);
    program.set("u_tile.to_centre", &window.to_centre.to_array());
    program.set("u_object", &[item.object as f32]);
    program.set("u_resolution", &stage.scene.tables.image.size.0.map(|side| side as f32));
    program.set("u_time", &[stage.moment.seconds as f32]);
    program.set("u_phase", &[stage.moment.phase as f32]);
    program.set("u_frame", &[stage.moment.frame as f32]);
}

fn set_lights(program: &Program, stage: &Stage) {
    let tables = &stage.scene.tables;
    for (index, light) in tables.light.iter().enumerate() {
        let toward = light.direction.map(|direction| -direction.get().normalize().extend(0.0));
        let position: DVec4 = toward.unwrap_or_else(|| light.position.unwrap_or_default().get().extend(1.0));
        let to_view = if light.space == Some(Space::View) { DMat4::IDENTITY } else { stage.view.from_world.into() };
        let color = light.color.rgb(tables.image.color_space).map(|channel| channel * light.intensity.0 as f32);
        program.set(&format!("u_lights[{index}].position"), &(to_view * position).as_vec4().to_array());
        program.set(&format!("u_lights[{index}].color"), &color);
    }
}

fn set_material(program: &Program, call: &DrawCall<'_>, space: ColorSpace) {
    let (item, material) = (call.item, &call.item.material);
    let color = material.color.unwrap_or(Material::default_color());
    for (name, color) in [
        ("u_material.color", color),
        ("u_material.ambient_color", material.ambient_color.unwrap_or(color)),
        ("u_material.specular_color", material.specular_color),
        ("u_material.rim_color", material.rim_color),
    ] {
        program.set(name, &color.rgb(space));
    }
    for (name, value) in [
        ("u_material.ambient", material.ambient.0),
        ("u_material.diffuse", material.diffuse.0),
        ("u_material.specular", material.specular.0),
        ("u_material.shininess", material.shininess.0),
        ("u_material.rim", material.rim.0),
        ("u_material.rim_power", material.rim_power.0),
        ("u_material.reflectivity", material.reflectivity.0),
    ] {
        program.set(name, &[value as f32]);
    }
    if let Some(stripes) = &material.stripes {
        program.set("u_stripe_count", &[stripes.count.0 as f32]);
        program.set("u_stripe_colors", stripes.colors.map(|color| color.rgb(space)).as_flattened());
    }
    if let (Some(map), Some(texture)) = (&item.texture, &call.texture) {
        program.set_texture("u_color_map", 0, texture);
        program.set("u_color_map_place", &place(map));
        program.set("u_color_map_cutout", &[map.spec.cutout.0 as f32]);
    }
    if let (Some(map), Some(texture), Some(spec)) = (&item.normal_map, &call.normal_map, &material.normal_map) {
        let strength = spec.strength.0 as f32;
        program.set_texture("u_normal_map", 1, texture);
        program.set("u_normal_map_place", &place(map));
        program.set("u_normal_map_tilt", &[strength, if spec.green == Green::Down { -strength } else { strength }]);
    }
}

/// The scale and shift of a look-up. Flipping t commutes with every wrap mode, so it can be folded in.
pub fn place(Map { asset, spec }: &Map) -> [f32; 4] {
    let ([repeat_s, repeat_t], [offset_s, offset_t]) =
        (spec.repeat.0.map(|n| n.0 as f32), spec.offset.0.map(|n| n.0 as f32));
    if asset.value.plan.top_down {
        [repeat_s, -repeat_t, offset_s, 1.0 - offset_t]
    } else {
        [repeat_s, repeat_t, offset_s, offset_t]
    }
}
