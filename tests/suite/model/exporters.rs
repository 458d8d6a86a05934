//! What exporters write that is valid or common, but easy to get wrong.

use serde_json::json;

use crate::model::archives::GREEN;
use crate::model::gltf_builder::Gltf;
use crate::model::loading::from_above;
use crate::support::*;

const CORNERS: &str = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\n";

fn draw(name: &str, contents: impl AsRef<[u8]>, options: &str) -> image::RgbaImage {
    let sandbox = Sandbox::new();
    sandbox.write(name, contents);
    sandbox.render(&from_above(name, 40), options)
}

#[test]
fn gltf_json_may_repeat_a_key_and_write_an_integer_as_a_float() {
    let text = String::from_utf8(Gltf::square(0.5).text()).unwrap();
    let odd = text.replace("\"count\":4", "\"count\":1,\"count\":4.0").replace("5126", "5.126e3");
    assert!(odd != text && draw("a.gltf", odd, "") == draw("a.vrm", text, ""));
}

#[test]
fn nodes_in_the_millions_keep_their_places() {
    let mut gltf = Gltf::square(0.25);
    gltf.json["nodes"] = json!([{ "translation": [5_400_000.1, 0, 0], "children": [1] }, { "translation": [-5_400_000, 0, 0], "mesh": 0 }]);
    assert_eq!(gltf.covers(""), [-3, -5, 7, 5]);
}

#[test]
fn a_mirrored_skin_still_shows_its_front() {
    let mut gltf = Gltf::square(0.5);
    gltf.primitive()["attributes"]["JOINTS_0"] = gltf.bytes("VEC4", &[0; 16]).into();
    gltf.primitive()["attributes"]["WEIGHTS_0"] = gltf.floats("VEC4", &[1., 0., 0., 0.].repeat(4)).into();
    gltf.json["skins"] = json!([{ "joints": [2] }]);
    gltf.json["nodes"] = json!([{ "scale": [-1, 1, 1], "children": [1, 2] }, { "mesh": 0, "skin": 0 }, {}]);
    assert_eq!(gltf.covers(""), [-10, -10, 10, 10]);
}

#[test]
fn an_invisible_surface_is_in_no_data_pass() {
    let unseen = json!({ "alphaMode": "BLEND", "pbrMetallicRoughness": { "baseColorFactor": [1, 1, 1, 0] } });
    assert_eq!(Gltf::square(0.5).with_material(unseen).middle("--pass mask")[..3], [0; 3]);
    assert_ne!(Gltf::square(0.5).middle("--pass mask")[..3], [0; 3]);
}

#[test]
fn unlit_colour_is_not_tone_mapped_but_what_is_lit_beside_it_is() {
    let color = [60.0, 50.0, 40.0].map(|byte| to_light(byte / 255.0));
    let material = json!({ "extensions": { "KHR_materials_unlit": {} }, "pbrMetallicRoughness": { "baseColorFactor": [color[0], color[1], color[2], 1] } });
    let sandbox = Gltf::square(0.5).with_material(material).saved();
    let camera = "camera = { eye = [0, 0, 9], up = [0, 1, 0] }\nimage.size = [64, 64]\nstyle = 'pbr'\n";
    let ring = "torus.material = { color = 'white', emissive = 'red', emissive_strength = 3 }\n";
    let both = sandbox.render(&format!("{camera}{ring}mesh = {{ source = 'a.gltf', up = 'z' }}"), "");
    assert_near(both[(32, 32)].0, [60, 50, 40, 255], 1);
    assert_near(both[(9, 32)].0, sandbox.render(&format!("{camera}{ring}"), "")[(9, 32)].0, 1);
}

#[test]
fn all_clips_can_play_together() {
    let mut gltf = Gltf::square(0.25);
    gltf.animate(0, "translation", "LINEAR", "VEC3", &[0., 0., 0., 1., 0., 0.]);
    let first = gltf.json["animations"][0].clone();
    gltf.animate(0, "scale", "LINEAR", "VEC3", &[1., 1., 1., 1., 3., 1.]);
    gltf.push("animations", first);
    assert_eq!(gltf.covers("--set mesh.clip=all --time 1"), [5, -10, 15, 10]);
}

#[test]
fn odd_obj_files_draw_as_plain_ones_do() {
    let expected = draw("a.obj", format!("{CORNERS}f 1 2 3\nf 1 3 4"), "--pass normal");
    for rest in [
        &b"vn -nan(ind) -1.#IND00 1.#QNAN0\nf 1//1 2//1 3//1 4//1"[..],
        b"vn 0 0 1\nf 1//0 2//1 3//1 4//0",
        b"g \x95\x5c\nf 1 2 3\nf 1 3 4",
    ] {
        assert!(draw("a.obj", [CORNERS.as_bytes(), rest].concat(), "--pass normal") == expected);
    }
    let painted = format!("{CORNERS}v 0 0 1 0 1 0\nv 1 0 1 0 1 0\nv 0 1 1 0 1 0\nf 1 2 3 4\ng b\ns 1\nf 5 6 7");
    assert_eq!(draw("a.obj", painted, "")[(23, 17)].0, GREEN);
}

#[test]
fn a_line_on_a_slanting_face_is_as_whole_as_it_is_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("a.mtl", "newmtl white\nKd 1 1 1\nnewmtl black\nKd 0 0 0");
    let dark_pixels = |face: &str| {
        sandbox.write("a.obj", format!("mtllib a.mtl\n{CORNERS}usemtl white\n{face}\nusemtl black\nl 1 3"));
        let scene = "mesh = { source = 'a.obj', up = 'z' }\ncamera.eye = [3, -3, 2]";
        sandbox.render(scene, "--size 160x120 --background white").pixels().filter(|pixel| pixel[0] < 100).count()
    };
    let (alone, on_a_face) = (dark_pixels(""), dark_pixels("f 1 2 3 4"));
    assert!(alone > 30 && on_a_face * 10 >= alone * 9, "{alone} {on_a_face}");
}

#[test]
fn stl_facets_have_colours_in_both_conventions() {
    let magics = [&b"COLOR="[..], &[0, 255, 0, 255]].concat();
    for (header, bits, expected) in [
        (&b""[..], 0x8000 | 31 << 10, [255, 0, 0, 255]),
        (&magics, 31 << 10, [0, 0, 255, 255]),
        (&magics, 0x8000, GREEN),
        (&magics, 0_u16, GREEN),
    ] {
        let mut file = header.to_vec();
        file.resize(80, b' ');
        file.extend(1_u32.to_le_bytes());
        file.extend_from_slice(bytemuck::cast_slice(&[0_f32, 0., 1., -1., -1., 0., 1., -1., 0., 0., 1., 0.]));
        file.extend(bits.to_le_bytes());
        assert_eq!(draw("a.stl", file, "")[(20, 20)].0, expected);
    }
}

fn one_point(names: [&str; 3], values: &str) -> String {
    let properties = ["x", "y", "z"].iter().chain(&names).map(|name| format!("property float {name}\n"));
    format!("ply\nformat ascii 1.0\nelement vertex 1\n{}end_header\n0 0 0 {values}\n", String::from_iter(properties))
}

#[test]
fn ply_points_take_their_size_and_their_colour_from_floats_or_splats() {
    for file in [
        one_point(["red", "green", "blue"], "51 204 0"),
        one_point(["f_dc_0", "f_dc_1", "f_dc_2"], "-1.0635 1.0635 -5"),
    ] {
        let picture = draw("a.ply", file, "--set material.point_size=6");
        assert_eq!((picture[(20, 20)].0, extent(&picture)), ([51, 204, 0, 255], [17, 17, 22, 22]));
    }
}

#[test]
fn edges_outline_a_polygon_without_its_diagonal() {
    let edged =
        |faces: &str| draw("a.obj", format!("{CORNERS}{faces}"), "--set mesh.scale=0.525 --set material.edges=lime");
    let (quad, triangles) = (edged("f 1 2 3 4"), edged("f 1 2 3\nf 1 3 4"));
    assert_eq!([quad[(20, 9)].0, triangles[(20, 19)].0], [GREEN; 2]);
    assert_eq!(quad[(20, 19)], quad[(25, 25)]);
}
