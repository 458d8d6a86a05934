//! The look of a glTF model.

use serde_json::{Value, json};

use crate::model::gltf_builder::Gltf;
use crate::model::loading::from_above;
use crate::support::*;

const PBR: &str = "--set material.shading=pbr --set image.tone_map=none";
const WHITE: [u8; 4] = [255; 4];

fn square(material: Value) -> Gltf {
    Gltf::square(1.0).with_material(material)
}

/// The red light that the middle of the square sends straight up, under a uniform white sky.
fn in_a_furnace(gltf: &Gltf, arguments: &str) -> f32 {
    let sandbox = gltf.saved();
    sandbox.save("white.png", plain(8, 4, WHITE));
    sandbox.render_floats(&from_above("a.gltf", 8), &format!("{PBR} --environment white.png {arguments}"))[(4, 4)][0]
}

fn smooth_black(extensions: Value) -> Gltf {
    let pbr = json!({ "baseColorFactor": [0, 0, 0, 1], "metallicFactor": 0, "roughnessFactor": 0 });
    square(json!({ "pbrMetallicRoughness": pbr, "extensions": extensions }))
}

#[test]
fn the_factor_the_texture_and_the_vertices_each_give_alpha_as_the_mode_says() {
    for source in 0..3 {
        let mut gltf = Gltf::square(1.0);
        match source {
            0 => gltf.json["materials"][0]["pbrMetallicRoughness"] = json!({ "baseColorFactor": [1, 1, 1, 0.4] }),
            1 => {
                gltf.json["materials"][0]["pbrMetallicRoughness"] =
                    json!({ "baseColorTexture": gltf.texture([255, 255, 255, 102]) })
            }
            _ => gltf.primitive()["attributes"]["COLOR_0"] = gltf.floats("VEC4", &[1., 1., 1., 0.4].repeat(4)).into(),
        }
        for (mode, cutoff, grey) in [("OPAQUE", 0.5, 255), ("MASK", 0.5, 0), ("MASK", 0.3, 255), ("BLEND", 0.5, 102)] {
            gltf.json["materials"][0]["alphaMode"] = mode.into();
            gltf.json["materials"][0]["alphaCutoff"] = cutoff.into();
            assert_near(gltf.middle("--background black"), [grey, grey, grey, 255], 1);
        }
    }
}

#[test]
fn a_back_shows_only_if_it_is_double_sided_and_the_scene_has_the_last_word() {
    let turned = "--set mesh.rotation=[180,0,0]";
    assert_eq!(square(json!({})).middle(turned), BACKGROUND);
    assert_eq!(square(json!({})).middle("--set mesh.scale=[-1,1,1]"), WHITE);
    assert_eq!(square(json!({})).middle(&format!("{turned} --set material.double_sided=true")), WHITE);
    let both = square(json!({ "doubleSided": true }));
    assert_eq!(both.middle(turned), WHITE);
    assert_eq!(both.middle(&format!("{turned} --set material.double_sided=false")), BACKGROUND);
}

#[test]
fn emission_is_its_factor_times_its_map_times_its_strength() {
    let mut gltf = smooth_black(json!({ "KHR_materials_emissive_strength": { "emissiveStrength": 4 } }));
    gltf.json["materials"][0]["emissiveFactor"] = json!([0.5, 0, 1]);
    gltf.json["materials"][0]["emissiveTexture"] = gltf.texture([255, 255, 0, 255]);
    assert!((in_a_furnace(&gltf, "") - 2.04).abs() < 0.01);
    assert_eq!(gltf.middle(""), [255, 0, 0, 255]);
}

#[test]
fn each_extension_reflects_what_its_equation_gives() {
    for (extensions, expected) in [
        (json!({}), 0.04),
        (json!({ "KHR_materials_ior": { "ior": 2 } }), 1.0 / 9.0),
        (json!({ "KHR_materials_specular": { "specularFactor": 0.5, "specularColorFactor": [5, 1, 1] } }), 0.1),
        (json!({ "KHR_materials_clearcoat": { "clearcoatFactor": 1 } }), 0.04 + 0.96 * 0.04),
        (
            json!({ "KHR_materials_pbrSpecularGlossiness": { "diffuseFactor": [0.5, 0, 0, 1], "specularFactor": [0.2, 0, 0] } }),
            0.6,
        ),
    ] {
        let seen = in_a_furnace(&smooth_black(extensions.clone()), "");
        assert!((seen - expected).abs() < 0.003, "{extensions}: {seen}");
    }
    let cloth =
        smooth_black(json!({ "KHR_materials_sheen": { "sheenColorFactor": [1, 1, 1], "sheenRoughnessFactor": 0.6 } }));
    let (head_on, slanted) = (in_a_furnace(&cloth, ""), in_a_furnace(&cloth, "--set mesh.rotation=[50,0,0]"));
    assert!(head_on > 0.07 && slanted > head_on + 0.05, "{head_on} {slanted}");
    // No coat makes or loses light.
    let coats = "--color white --set material.clearcoat=1 --set material.transmission=0.5";
    assert!((in_a_furnace(&cloth, coats) - 1.0).abs() < 0.005);
}

#[test]
fn each_map_is_read_from_its_own_channel_and_the_scenes_keys_beat_the_files() {
    let mut gltf = square(json!({}));
    let data = gltf.texture([51, 0, 255, 128]);
    let pbr = json!({ "baseColorFactor": [0.5, 0.5, 0.5, 1], "metallicRoughnessTexture": data });
    gltf.json["materials"][0] = json!({ "pbrMetallicRoughness": pbr });
    assert!((in_a_furnace(&gltf, "") - 0.5).abs() < 0.003);
    assert!((in_a_furnace(&gltf, "--set material.metallic=0") - 0.52).abs() < 0.003);
    gltf.json["materials"][0]["extensions"] = json!({ "KHR_materials_specular": { "specularTexture": data } });
    assert!((in_a_furnace(&gltf, "--set material.metallic=0") - 0.51).abs() < 0.003);

    let classic = gltf.middle("--set material.shading=phong");
    gltf.json["materials"][0]["occlusionTexture"] = json!({ "index": 0, "strength": 0.5 });
    assert!((in_a_furnace(&gltf, "") - 0.3).abs() < 0.003);
    assert_eq!(gltf.middle("--set material.shading=phong"), classic);
}

#[test]
fn a_files_rough_metal_tints_the_light_at_each_bounce() {
    // At a roughness of 1, seen head-on, one bounce returns 1 - ln 2 of the light.
    let once = 1.0 - 2.0_f32.ln();
    let seen = in_a_furnace(&square(json!({ "pbrMetallicRoughness": { "baseColorFactor": [0.5, 0.5, 0.5, 1] } })), "");
    assert!((seen - 0.5 * once / (1.0 - 0.5 * (1.0 - once))).abs() < 0.005, "{seen}");
}

#[test]
fn glass_shows_the_objects_behind_it_or_else_the_environment_and_a_volume_tints_them() {
    let volume = json!({ "thicknessFactor": 0.2, "attenuationDistance": 0.1, "attenuationColor": [0.5, 1, 1] });
    let mut glass = square(json!({
        "pbrMetallicRoughness": { "metallicFactor": 0, "roughnessFactor": 0 },
        "extensions": { "KHR_materials_transmission": { "transmissionFactor": 1 } },
    }));
    let wall = "--set plane.position=[0,0,-1] --set plane.material.shading=unlit --set plane.material.color=black";
    assert!((in_a_furnace(&glass, "") - 1.0).abs() < 0.005);
    assert!((in_a_furnace(&glass, wall) - 0.04).abs() < 0.005);
    glass.json["materials"][0]["extensions"]["KHR_materials_volume"] = volume;
    assert!((in_a_furnace(&glass, "") - (0.04 + 0.96 * 0.25)).abs() < 0.005);
}

#[test]
fn a_variant_replaces_the_materials_that_it_maps() {
    let mut gltf = Gltf::square(1.0);
    gltf.push("materials", json!({ "pbrMetallicRoughness": { "baseColorFactor": [0, 0, 1, 1] } }));
    gltf.json["extensions"] =
        json!({ "KHR_materials_variants": { "variants": [{ "name": "Plain" }, { "name": "Navy" }] } });
    gltf.primitive()["extensions"] =
        json!({ "KHR_materials_variants": { "mappings": [{ "material": 1, "variants": [1] }] } });
    assert_eq!(gltf.middle("--set mesh.variant=Plain"), WHITE);
    assert_eq!(gltf.middle("--set mesh.variant=Navy"), [0, 0, 255, 255]);
    gltf.saved().refuses("mesh = { source = 'a.gltf', variant = 'Pink' }", &["a.gltf", "Pink", "Navy"]);
}

#[test]
fn a_texture_may_be_basis_and_is_not_turned_by_its_exif_tag() {
    let mut gltf = square(json!({ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } } }));
    let view = gltf.view(&crate::texture::ktx::uastc([200, 100, 50, 255]));
    gltf.json["images"] = json!([{ "bufferView": view }]);
    gltf.json["textures"] = json!([{ "extensions": { "KHR_texture_basisu": { "source": 0 } } }]);
    assert_near(gltf.middle(""), [200, 100, 50, 255], 1);

    let tagged = std::fs::read(repository("tests/fixtures/textures/rotated.jpg")).unwrap();
    let mut stored = Vec::new();
    let pixels = image::load_from_memory(&tagged).unwrap();
    pixels.write_to(&mut std::io::Cursor::new(&mut stored), image::ImageFormat::Png).unwrap();
    let [as_jpeg, as_png] = [tagged, stored].map(|file| {
        gltf.json["images"][0]["bufferView"] = gltf.view(&file).into();
        gltf.render("")
    });
    assert!(worst_difference(&as_jpeg, &as_png) <= 1);
}
