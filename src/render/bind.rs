//! Sets the built-in uniforms of the bound program. Those that it does not read are skipped.

use glam::{Affine2, DMat3, DMat4, DVec3, Vec2};

use super::PixelType;
use super::draw_call::DrawCall;
use super::frame::Frame;
use super::surface::Viewpoint;
use crate::gl::Program;
use crate::ibl::atlas;
use crate::model::AlphaMode;
use crate::scene::{ColorSpace, Green, Wrap};
use crate::stage::{Item, Map, Stage};

pub fn viewpoint(program: &Program, viewpoint: &Viewpoint) {
    program.set("u_projection", &viewpoint.projection.as_mat4().to_cols_array());
    program.set("u_tile.crop", &viewpoint.window.crop.to_array());
    program.set("u_tile.place", &viewpoint.window.place);
    program.set("u_tile.to_centre", &viewpoint.window.to_centre.to_array());
}

pub fn placement(program: &Program, stage: &Stage, item: &Item) {
    let set_matrix = |name, matrix: DMat4| program.set(name, &matrix.as_mat4().to_cols_array());
    set_matrix("u_model_view", item.model_view.into());
    set_matrix("u_view_to_world", stage.view.from_world.inverse().into());
    // Only its directions matter, and at unit size it cannot overflow.
    let for_normals = item.model_view.matrix3.inverse().transpose();
    let largest = for_normals.to_cols_array().into_iter().map(f64::abs).fold(0.0, f64::max);
    program.set("u_normal_matrix", &(for_normals / largest).as_mat3().to_cols_array());

    if item.mesh().is_strokes {
        let height = stage.scene.tables.image.size.0[1];
        program.set("tr_line_radius", &[stage.view.line_radius(1.0, height) as f32]);
    }
    program.set("u_object", &[item.object as f32]);
    program.set("u_resolution", &stage.scene.tables.image.size.0.map(|side| side as f32));
    program.set("u_time", &[stage.time.seconds as f32]);
    program.set("u_phase", &[stage.time.phase as f32]);
    program.set("u_frame", &[stage.time.frame as f32]);
}

pub fn lights(program: &Program, frame: &Frame<'_>) {
    for (index, light) in frame.stage.lighting.lights.iter().enumerate() {
        program.set(&format!("u_lights[{index}].position"), &light.position.as_vec4().to_array());
        program.set(&format!("u_lights[{index}].color"), &light.color.to_array());
    }
    if let Some(table) = &frame.dfg_table {
        program.set_texture("tr_lobe_table", table);
    }
}

/// A picture of floats gets the radiance as it is. The samples of any other are half floats.
pub fn exposure(program: &Program, frame: &Frame<'_>) {
    let (factor, brightest) = match frame.output.pixel_type {
        PixelType::Floats => (1.0, 1e30),
        PixelType::Integers => (frame.image().exposure.0.exp2() as f32, 60_000.0),
    };
    program.set("tr_exposure", &[factor]);
    program.set("tr_brightest", &[brightest]);
}

pub fn material(program: &Program, call: &DrawCall<'_>, space: ColorSpace) {
    let material = &call.item.material;
    for (name, numbers) in material.shader_values(space) {
        program.set(name, &numbers);
    }
    program.set("u_material.ambient_color", &material.ambient_color.unwrap_or(material.color()).rgb(space));
    if let Some(stripes) = &material.stripes {
        program.set("u_stripe_count", &[stripes.count.0 as f32]);
        program.set("u_stripe_colors", stripes.colors.map(|color| color.rgb(space)).as_flattened());
    }

    for (slot, map) in &call.item.maps {
        let name = slot.name();
        let Affine2 { matrix2, translation } = look_up_transform(map);
        program.set_texture(&format!("u_{name}"), call.texture(map));
        program.set(&format!("u_{name}_place.scale"), &[matrix2.x_axis.x, matrix2.y_axis.y]);
        program.set(&format!("u_{name}_place.shift"), &translation.to_array());
        program.set(&format!("u_{name}_place.shear"), &[matrix2.y_axis.x, matrix2.x_axis.y]);
        program.set(&format!("u_{name}_place.set"), &[map.uv_mapping.set as f32]);
        let levels = if map.keys.min_filter.uses_mipmaps() { map.asset.value.plan.faces[0].len() } else { 1 };
        program.set(&format!("u_{name}_place.last_level"), &[levels as f32 - 1.0]);
        program.set(&format!("u_{name}_place.clamps"), &map.keys.wrap.0.map(|wrap| f32::from(wrap == Wrap::Clamp)));
    }
    if let Some(texture) = &material.texture {
        program.set("u_color_map_cutout", &[texture.cutout.0 as f32]);
    }
    program.set("tr_alpha_cutoff", &[if let AlphaMode::Mask(cutoff) = call.item.alpha { cutoff } else { 0.5 }]);
    for (name, normal_map) in
        [("u_normal_map_tilt", &material.normal_map), ("u_clearcoat_normal_map_tilt", &material.clearcoat_normal_map)]
    {
        if let Some(normal_map) = normal_map {
            let strength = normal_map.strength.0 as f32;
            program.set(name, &[strength, if normal_map.green == Green::Down { -strength } else { strength }]);
        }
    }
}

/// From a mesh's texture coordinates to the stored texels.
fn look_up_transform(map: &Map) -> Affine2 {
    let mut repeat = Vec2::from(map.keys.repeat.0.map(|number| number.0 as f32));
    let mut offset = Vec2::from(map.keys.offset.0.map(|number| number.0 as f32));
    // Flipping t commutes with every wrap mode, so it can be folded in.
    if map.asset.value.plan.top_down {
        repeat.y = -repeat.y;
        offset.y = 1.0 - offset.y;
    }
    Affine2::from_scale_angle_translation(repeat, 0.0, offset) * map.uv_mapping.transform
}

pub fn environment(program: &Program, frame: &Frame<'_>) {
    let Some(environment) = &frame.stage.lighting.environment else { return };
    if let Some(cube) = &frame.environment {
        let swap_y_and_z = DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::Y);
        program.set_texture("u_environment", cube);
        program.set("u_view_to_cube", &(swap_y_and_z * environment.from_view).as_mat3().to_cols_array());
        program.set("tr_cube_intensity", &[environment.intensity]);
    }
    if let (Some(texture), Some(sky)) = (&frame.sky_atlas, &environment.sky) {
        let [width, height] = atlas::SIZE.map(|side| side as f32);
        let place = |tile: atlas::Tile| {
            let span = tile.side as f32 - 1.0;
            [(tile.x as f32 + 0.5) / width, (tile.y as f32 + 0.5) / height, span / width, span / height]
        };
        program.set_texture("tr_sky_atlas", texture);
        program.set("tr_sky_tiles", atlas::TILES.map(place).as_flattened());
        program.set("tr_view_to_sky", &environment.from_view.as_mat3().to_cols_array());
        program.set("tr_sky_intensity", &[environment.intensity]);
        // A GGX lobe of this alpha is as bright in its middle as the sun's mirror image, and so about as wide.
        let blurs: Vec<f32> = sky.value.sky.suns.iter().map(|sun| (sun.radius / 2.0).powi(2)).chain([0.0]).collect();
        program.set("tr_sun_blur", &blurs);
    }
}

pub fn occlusion(program: &Program, frame: &Frame<'_>) {
    if let Some(occlusion) = &frame.occlusion {
        super::ssao::set_grid_uniforms(program, &occlusion.grid);
        program.set_texture("u_occlusion", &occlusion.map.colors[0]);
    }
}
