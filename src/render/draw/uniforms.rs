//! Sets the built-in uniforms of the bound program. Those that it does not read are skipped.

use glam::{Affine2, DMat3, DMat4, DVec3};

use super::draw_call::DrawCall;
use super::frame::{Frame, PixelType};
use super::viewpoint::Viewpoint;
use super::working_color;
use crate::gl::Program;
use crate::ibl::atlas;
use crate::model::AlphaMode;
use crate::scene::{ColorSpace, MapSlot};
use crate::stage::{BoundTexture, Renderable, Stage};

/// How far a line on a face is brought toward the eye, in its own radii. That clears a face at a slant of 75 degrees.
const STROKE_LIFT: f32 = 4.0;

/// What every pass that draws a mesh needs.
pub fn set_surface(program: &Program, frame: &Frame<'_>, call: &DrawCall<'_>) {
    set_placement(program, frame.stage, call.renderable);
    set_material(program, call, frame.image().color_space);
}

/// What a pass that lights it needs too.
pub fn set_lighting(program: &Program, frame: &Frame<'_>) {
    set_lights(program, frame);
    set_environment(program, frame);
    set_exposure(program, frame);
    let [r, g, b, alpha] = working_color::working_background(frame.tables(), frame.output.pixel_type);
    program.set("tr_background", &[r, g, b].map(|channel| channel + 1.0 - alpha));
}

pub fn set_viewpoint(program: &Program, viewpoint: &Viewpoint) {
    program.set("u_projection", &viewpoint.projection.as_mat4().to_cols_array());
    program.set("u_tile.crop", &viewpoint.tile_transform.crop.to_array());
    program.set("u_tile.place", &viewpoint.tile_transform.place);
    program.set("u_tile.to_centre", &viewpoint.tile_transform.to_centre.to_array());
}

fn set_placement(program: &Program, stage: &Stage, renderable: &Renderable) {
    let set_matrix = |name, matrix: DMat4| program.set(name, &matrix.as_mat4().to_cols_array());
    set_matrix("u_model_view", renderable.model_view.into());
    set_matrix("u_view_to_world", stage.view.from_world.inverse().into());
    // Only its directions matter, and at unit size it cannot overflow.
    let for_normals = renderable.model_view.matrix3.inverse().transpose();
    let largest = for_normals.to_cols_array().into_iter().map(f64::abs).fold(0.0, f64::max);
    program.set("u_normal_matrix", &(for_normals / largest).as_mat3().to_cols_array());

    if renderable.mesh().is_strokes {
        let height = stage.scene.tables.image.size.0[1];
        program.set("tr_line_radius", &[stage.view.line_radius(1.0, height) as f32]);
        let point_radius = renderable.material.point_size.map_or(0.0, |pixels| pixels.0 / f64::from(height));
        program.set("tr_point_radius", &[(point_radius * stage.view.half_size.y) as f32]);
        program.set("tr_near", &[stage.view.near as f32]);
        program.set("tr_stroke_lift", &[if renderable.lies_on_faces { STROKE_LIFT } else { 0.0 }]);
    }
    program.set("tr_border_fade", &[renderable.border_fade as f32]);
    program.set("u_object", &[renderable.object as f32]);
    program.set("tr_part", &[renderable.part as f32]);
    program.set("u_resolution", &stage.scene.tables.image.size.0.map(|side| side as f32));
    program.set("u_time", &[stage.time.seconds as f32]);
    program.set("u_phase", &[stage.time.phase as f32]);
    program.set("u_frame", &[stage.time.frame as f32]);
}

fn set_lights(program: &Program, frame: &Frame<'_>) {
    for (index, light) in frame.stage.lighting.lights.iter().enumerate() {
        program.set(&format!("u_lights[{index}].position"), &light.position.as_vec4().to_array());
        program.set(&format!("u_lights[{index}].color"), &light.color.to_array());
    }
    if let Some(table) = &frame.dfg_table {
        program.set_texture("tr_dfg_table", table);
    }
}

/// A picture of floats gets the radiance as it is. The samples of any other are half floats.
pub fn set_exposure(program: &Program, frame: &Frame<'_>) {
    let (factor, max_radiance) = match frame.output.pixel_type {
        PixelType::Floats => (1.0, 1e30),
        PixelType::Integers => (frame.stage.exposure.exp2() as f32, 60_000.0),
    };
    program.set("tr_exposure", &[factor]);
    program.set("tr_max_radiance", &[max_radiance]);
}

fn set_material(program: &Program, call: &DrawCall<'_>, space: ColorSpace) {
    let material = &call.renderable.material;
    for (name, numbers) in material.shader_values(space) {
        program.set(name, &numbers);
    }
    if let Some(stripes) = &material.stripes {
        program.set("u_stripe_count", &[stripes.count.0 as f32]);
        program.set("u_stripe_colors", stripes.colors.map(|color| color.rgb(space)).as_flattened());
    }

    for (&slot, map) in &call.renderable.maps {
        set_map(program, call, slot, map);
    }
    if let Some(texture) = &material.texture {
        program.set("tr_cutout", &[texture.cutout.0 as f32]);
    }
    program
        .set("tr_alpha_cutoff", &[if let AlphaMode::Mask(cutoff) = call.renderable.alpha_mode { cutoff } else { 0.5 }]);
}

fn set_map(program: &Program, call: &DrawCall<'_>, slot: MapSlot, map: &BoundTexture) {
    let name = slot.name();
    program.set_texture(&format!("u_{name}"), call.texture(map));
    if let Some(scale) = call.renderable.material.normal_scale(slot) {
        program.set(&format!("tr_{name}_scale"), &scale);
    }
    let Affine2 { matrix2, translation } = map.uv_transform();
    let set = |field: &str, values: &[f32]| program.set(&format!("tr_{name}_uv.{field}"), values);
    set("scale", &[matrix2.x_axis.x, matrix2.y_axis.y]);
    set("shift", &translation.to_array());
    set("shear", &[matrix2.y_axis.x, matrix2.x_axis.y]);
    set("set", &[map.uv_mapping.set as f32]);
}

pub fn set_environment(program: &Program, frame: &Frame<'_>) {
    let Some(environment) = &frame.stage.lighting.environment else { return };
    if let Some(cube) = &frame.environment_cube {
        let swap_y_and_z = DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::Y);
        program.set_texture("u_environment", cube);
        program.set("u_view_to_cube", &(swap_y_and_z * environment.from_view).as_mat3().to_cols_array());
        program.set("tr_cube_intensity", &[environment.intensity]);
    }
    if let (Some(texture), Some(ibl)) = (&frame.ibl_atlas, &environment.ibl) {
        program.set_texture("tr_ibl_atlas", texture);
        program.set("tr_ibl_tiles", atlas::TILES.map(atlas_region).as_flattened());
        program.set("tr_view_to_ibl", &environment.from_view.as_mat3().to_cols_array());
        program.set("tr_ibl_intensity", &[environment.intensity]);
        // A GGX lobe of this alpha is as bright in its middle as the sun's mirror image, and so about as wide.
        let blurs: Vec<f32> = ibl.value.ibl.suns.iter().map(|sun| (sun.radius / 2.0).powi(2)).chain([0.0]).collect();
        program.set("tr_sun_blur", &blurs);
    }
}

/// A tile's first texel centre, and the way to its last, in the atlas's texture coordinates.
fn atlas_region(tile: atlas::Tile) -> [f32; 4] {
    let [width, height] = atlas::SIZE.map(|side| side as f32);
    let span = tile.side as f32 - 1.0;
    [(tile.x as f32 + 0.5) / width, (tile.y as f32 + 0.5) / height, span / width, span / height]
}
