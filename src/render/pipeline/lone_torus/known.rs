//! The scenes that the shortcut is known to get right.
//!
//! Each table is held against a copy of itself in which only the keys listed here are kept. So any other key that is
//! not at its default turns the shortcut off, with no change to this file.

use crate::scene::{Camera, Environment, Image, Light, Material, Shading, Tables, ToneMap, Torus};
use crate::stage::Stage;

/// The scene's only object, if its silhouette is the picture's only edge.
pub fn lone_torus(stage: &Stage) -> Option<&Torus> {
    let tables = &stage.scene.tables;
    let ([torus], [renderable]) = (&tables.torus[..], &stage.renderables[..]) else { return None };
    let passes_through_itself = torus.minor_radius.0 >= torus.major_radius.0;
    // Multisampling speckles a reflection, so a mirror is drawn this way whenever the far plane leaves it whole.
    let is_whole_mirror = torus.material.reflectivity.0 > 0.0 && stage.is_before_far_plane;
    let is_whole = renderable.culls_back_faces && (tables.camera.far.is_none() || is_whole_mirror);
    let is_known = is_known_scene(tables) && is_known_material(&torus.material);
    (is_known && is_whole && !passes_through_itself).then_some(torus)
}

fn is_known_scene(tables: &Tables) -> bool {
    let image = &tables.image;
    let known = Tables {
        style: tables.style,
        image: Image {
            size: image.size,
            background: image.background,
            time: image.time,
            tone_map: image.tone_map.filter(|&map| map == ToneMap::None),
            ..Image::default()
        },
        torus: tables.torus.clone(),
        camera: Camera { intrinsics: None, ..tables.camera.clone() },
        light: tables.light.iter().map(known_light).collect(),
        // Only the torus's own copy is drawn.
        material: tables.material.clone(),
        environment: tables.environment.as_ref().map(known_environment),
        ssao: tables.ssao.clone(),
        animation: tables.animation.clone(),
        check: tables.check.clone(),
        ..Tables::default()
    };
    known == *tables
}

fn known_light(light: &Light) -> Light {
    let &Light { direction, position, space, color, intensity, .. } = light;
    Light { direction, position, space, color, intensity, ..Light::default() }
}

fn known_environment(environment: &Environment) -> Environment {
    Environment {
        faces: environment.faces.clone(),
        source: environment.source.clone(),
        skybox: false,
        through_glass: environment.through_glass,
        ..Environment::default()
    }
}

fn is_known_material(material: &Material) -> bool {
    let is_smooth =
        matches!(material.shading, Shading::Phong | Shading::BlinnPhong | Shading::Gouraud | Shading::Unlit);
    let known = Material {
        shading: material.shading,
        color: material.color,
        // Classic shading ignores these.
        metallic: material.metallic,
        roughness: material.roughness,
        transmission: material.transmission,
        ior: material.ior,
        emissive: material.emissive.filter(|_| !material.glows()),
        emissive_strength: material.emissive_strength,
        opacity: material.opacity.filter(|_| !material.is_translucent()),
        ambient: material.ambient,
        ambient_color: material.ambient_color,
        diffuse: material.diffuse,
        specular: material.specular,
        specular_color: material.specular_color,
        shininess: material.shininess,
        rim: material.rim,
        rim_color: material.rim_color,
        rim_power: material.rim_power,
        reflectivity: material.reflectivity,
        stripes: material.stripes.clone(),
        texture: material.texture.clone(),
        normal_map: material.normal_map.clone(),
        // Without a shader of the user's own they are not read.
        uniforms: material.uniforms.clone(),
        ..Material::default().with_lobes_of(material)
    };
    is_smooth && known == *material
}
