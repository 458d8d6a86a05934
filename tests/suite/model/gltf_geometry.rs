//! The shape of a glTF model: its nodes, skins, morphs, clips, cameras and codecs.

use glam::{Mat4, Vec3};
use serde_json::json;

use crate::model::gltf_builder::{Gltf, SQUARE};
use crate::model::loading::from_above;
use crate::support::*;

/// Its top edge follows node 1, which is 0.5 to the right of where it was bound.
pub fn skinned() -> Gltf {
    let mut gltf = Gltf::square(0.25);
    gltf.primitive()["attributes"]["JOINTS_0"] =
        gltf.bytes("VEC4", &[0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0]).into();
    gltf.primitive()["attributes"]["WEIGHTS_0"] = gltf.floats("VEC4", &[1., 0., 0., 0.].repeat(4)).into();
    let binds = [Mat4::IDENTITY, Mat4::from_translation(-Vec3::Y)].map(|matrix| matrix.to_cols_array());
    gltf.json["skins"] =
        json!([{ "joints": [2, 1], "inverseBindMatrices": gltf.floats("MAT4", binds.as_flattened()) }]);
    // A skinned mesh's own node does not move it.
    gltf.json["nodes"] = json!([{ "mesh": 0, "skin": 0, "translation": [9, 9, 0] }, { "translation": [0.5, 1, 0] }, { "children": [1] }]);
    gltf.animate(1, "translation", "LINEAR", "VEC3", &[0., 1., 0., 0., 2., 0.]);
    gltf
}

/// Draco's simplest encoding: sequential, and not quantised.
pub fn with_draco() -> Gltf {
    let mut gltf = Gltf::square(1.0);
    let header = b"DRACO\x02\x02\x01\x00\x00\x00\x02\x04\x01\x00\x01\x02\x00\x02\x03\x01\x01\x00\x09\x03\x00\x07\x00";
    let view = gltf.view(&[&header[..], bytemuck::cast_slice(&SQUARE.map(|x| x / 2.0))].concat());
    gltf.primitive()["extensions"] =
        json!({ "KHR_draco_mesh_compression": { "bufferView": view, "attributes": { "POSITION": 7 } } });
    gltf.json["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]);
    gltf
}

/// Its positions are whole numbers, which its node scales down.
pub fn with_meshopt() -> Gltf {
    let mut gltf = Gltf::square(1.0);
    let corners: [i16; 16] = [-50, -50, 0, 0, 50, -50, 0, 0, 50, 50, 0, 0, -50, 50, 0, 0];
    let mut packed = vec![0; 1000];
    let length = optimesh::vertexcodec::encode_vertex_buffer(&mut packed, bytemuck::cast_slice(&corners), 4, 8);
    let view = gltf.view(&packed[..length]);
    let mut keys = gltf.json["bufferViews"][view].clone();
    (keys["byteStride"], keys["count"], keys["mode"]) = (8.into(), 4.into(), "ATTRIBUTES".into());
    gltf.json["bufferViews"][view] =
        json!({ "buffer": 1, "byteLength": 32, "byteStride": 8, "extensions": { "EXT_meshopt_compression": keys } });
    gltf.json["accessors"][0] = json!({ "bufferView": view, "componentType": 5122, "count": 4, "type": "VEC3" });
    gltf.json["nodes"][0]["scale"] = json!([0.01, 0.01, 0.01]);
    gltf.json["extensionsRequired"] = json!(["EXT_meshopt_compression", "KHR_mesh_quantization"]);
    gltf
}

#[test]
fn draco_and_meshopt_are_unpacked() {
    assert_eq!(with_draco().covers(""), [-10, -10, 10, 10]);
    assert_eq!(with_meshopt().covers(""), [-10, -10, 10, 10]);
}

#[test]
fn a_skin_follows_its_joints_at_rest_and_in_a_clip() {
    assert_eq!(skinned().covers(""), [-5, -5, 14, 5]);
    assert_eq!(skinned().covers("--set mesh.clip=Go --set mesh.time=1"), [-5, -5, 5, 15]);
}

#[test]
fn morph_weights_come_from_the_clip_or_else_the_node_or_else_the_mesh() {
    let mut gltf = Gltf::square(0.25);
    gltf.primitive()["targets"] = json!([{ "POSITION": gltf.floats("VEC3", &[0.5, 0., 0.].repeat(4)) }]);
    gltf.animate(0, "weights", "LINEAR", "SCALAR", &[0., -1.]);
    gltf.json["meshes"][0]["weights"] = json!([0.5]);
    assert_eq!(gltf.covers("")[0], 0);
    gltf.json["nodes"][0]["weights"] = json!([1]);
    assert_eq!(gltf.covers("")[0], 5);
    assert_eq!(gltf.covers("--time 1")[0], -10);
}

#[test]
fn each_interpolation_gives_the_place_that_its_equation_does_and_a_clip_loops() {
    let cubic = [0., 0., 0., 0., 0., 0., 1.6, 0., 0., 0., 0., 0., 0.8, 0., 0., 0., 0., 0.];
    // The spline at a quarter: 0.8 * 5/32 + 2 * 1.6 * 9/64.
    for (interpolation, values, x) in [
        ("STEP", &[0., 0., 0., 0.8, 0., 0.][..], 0.0),
        ("LINEAR", &[0., 0., 0., 0.8, 0., 0.], 0.2),
        ("CUBICSPLINE", &cubic, 0.575),
    ] {
        let mut gltf = Gltf::square(0.26);
        gltf.animate(0, "translation", interpolation, "VEC3", values);
        for time in ["0.5", "4.5", "-1.5"] {
            let left = gltf.covers(&format!("--set mesh.clip=0 --set mesh.time={time}"))[0];
            assert_eq!(left, (20.0 * (x - 0.26_f64)).round() as i32, "{interpolation} at {time}");
        }
    }
    // A third of the way through 135 degrees, by the short way round though the keys' signs differ.
    let mut gltf = Gltf::square(0.5);
    gltf.animate(0, "rotation", "LINEAR", "VEC4", &[0., 0., 0., 1., 0., 0., -0.92388, -0.38268]);
    assert!(worst_difference(&gltf.render("--time 0.666667"), &gltf.render("--set mesh.rotation=[0,0,45]")) == 0);
    gltf.saved().refuses("mesh = { source = 'a.gltf', clip = 'Run' }", &["a.gltf", "no clip \"Run\"", "0 \"Go\""]);
}

#[test]
fn frames_play_a_clip_while_the_framing_holds_still() {
    let mut gltf = Gltf::square(0.5);
    gltf.animate(0, "translation", "LINEAR", "VEC3", &[0., 0., 0., 4., 0., 0.]);
    let sandbox = gltf.saved();
    let keys =
        "--set mesh.clip=0 --set mesh.up=z --set animation.fps=1 --set camera.elevation=90 --set camera.azimuth=-90";
    sandbox.run(&format!("a.gltf {keys} --frames 3 --size 100x50 --samples 1 -o out")).exits(0);
    let [first, second, third] = [0, 1, 2].map(|frame| extent(&sandbox.image(&format!("out/a-000{frame}.png"))));
    assert!(first[0] > 0 && first[0] < 10 && third[2] > 90 && third[2] < 99, "{first:?} {third:?}");
    assert!(first[1] == third[1] && (first[0] + third[0]).abs_diff(2 * second[0]) <= 1, "{second:?}");
}

#[test]
fn instances_are_drawn_and_hidden_nodes_are_not() {
    let mut gltf = Gltf::square(0.25);
    let places = gltf.floats("VEC3", &[-0.5, 0., 0., 0.5, 0.5, 0.]);
    gltf.json["scenes"][0]["nodes"] = json!([0, 1]);
    gltf.json["nodes"] = json!([
        { "mesh": 0, "extensions": { "EXT_mesh_gpu_instancing": { "attributes": { "TRANSLATION": places } } } },
        { "children": [2], "extensions": { "KHR_node_visibility": { "visible": false } } },
        { "mesh": 0, "scale": [4, 4, 4] },
    ]);
    assert_eq!(gltf.covers(""), [-15, -5, 15, 15]);
    assert_eq!(gltf.middle(""), BACKGROUND);
}

#[test]
fn points_lines_and_wireframes_are_drawn_where_they_lie() {
    // At a corner, on the bottom, top and left edges, and on the diagonal.
    let probes = [(10, 29), (20, 29), (20, 10), (10, 20), (20, 19)];
    let drawn = |picture: image::RgbaImage| probes.map(|at| u8::from(picture[at].0 != BACKGROUND));
    let mut gltf = Gltf::square(0.475);
    assert_eq!(gltf.render("--set material.wireframe=true")[(25, 23)].0, BACKGROUND);
    assert_eq!(drawn(gltf.render("--set material.wireframe=true")), [1; 5]);
    gltf.primitive().as_object_mut().unwrap().remove("indices");
    for (mode, expected) in [[1, 0, 0, 0, 0], [1, 1, 1, 0, 0], [1, 1, 1, 1, 0], [1, 1, 1, 0, 0]].into_iter().enumerate()
    {
        gltf.primitive()["mode"] = mode.into();
        assert_eq!(drawn(gltf.render("--set material.shading=phong")), expected, "mode {mode}");
    }
}

#[test]
fn a_models_camera_and_intrinsics_put_points_where_their_equations_do() {
    let mut gltf = Gltf::square(0.5);
    gltf.json["cameras"] = json!([{ "name": "Top", "type": "perspective", "perspective": { "yfov": 2.0 * 0.5_f64.atan(), "znear": 0.1 } }]);
    gltf.push("nodes", json!({ "camera": 0, "translation": [0.25, 0, 2] }));
    gltf.json["scenes"][0]["nodes"] = json!([0, 1]);
    let sandbox = gltf.saved();
    let scene = "mesh = 'a.gltf'\nimage = { size = [40, 40], samples = 1 }\ncamera.from_model = 'Top'";
    assert_eq!(extent(&sandbox.render(scene, "")), [5, 10, 24, 29]);
    // u = fx * x / z + cx, and the first pixel's centre is 0.
    assert_eq!(extent(&sandbox.render(scene, "--set camera.intrinsics=[16,32,29.5,9.5]")), [24, 2, 31, 17]);
    sandbox.refuses(scene.replace("Top", "Side"), &["a.gltf", "no camera", "Top"]);
}

#[test]
fn an_off_centre_camera_sees_a_part_of_what_a_wider_one_does() {
    let scene = "camera.eye = [5, -7, 4]\nenvironment = 'builtin:sky'";
    let wide = render(scene, "--plane --ssao --size 160x120 --set camera.intrinsics=[150,150,79.5,59.5]");
    let part = render(scene, "--plane --ssao --size 140x112 --set camera.intrinsics=[150,150,59.5,59.5]");
    let difference = mean_difference(&image::imageops::crop_imm(&wide, 20, 0, 140, 112).to_image(), &part);
    assert!(difference < 0.3, "{difference}");
}

#[test]
fn a_valid_file_is_drawn_and_what_is_left_out_is_named() {
    let mut gltf = Gltf::square(0.5);
    gltf.primitive()["attributes"]["_TEMPERATURE"] = 1.into();
    gltf.json["meshes"][0]["primitives"].as_array_mut().unwrap().push(json!({ "attributes": { "NORMAL": 0 } }));
    gltf.json["extensionsUsed"] = json!(["KHR_materials_iridescence", "KHR_materials_sheen"]);
    assert_eq!(gltf.covers(""), [-10, -10, 10, 10]);
    let outcome = gltf.saved().run("a.gltf --size 8x8").exits(0).says(&["a.gltf", "iridescence", "--studio"]);
    assert!(!outcome.stderr.contains("sheen"));
    gltf.json["scenes"] = json!([{}]);
    gltf.saved().run("a.gltf --studio --size 8x8").exits(0).says(&["a.gltf", "empty"]);
}

#[test]
fn a_small_file_cannot_ask_for_a_huge_model() {
    let refused = |change: &dyn Fn(&mut Gltf), cause: &str| {
        let mut gltf = with_meshopt();
        change(&mut gltf);
        gltf.saved().refuses(from_above("a.gltf", 8), &["a.gltf", cause, "limit"]);
    };
    let zeros = json!({ "componentType": 5126, "count": 900_000, "type": "VEC3" });
    let instances = |gltf: &mut Gltf| {
        let attributes = json!({ "TRANSLATION": gltf.push("accessors", zeros.clone()) });
        gltf.json["nodes"][0]["extensions"] = json!({ "EXT_mesh_gpu_instancing": { "attributes": attributes } });
    };
    refused(&instances, "instances");
    let chain = || (1..5000).map(|next| json!({ "children": [next] })).chain([json!({})]);
    refused(&|gltf| gltf.json["nodes"] = chain().collect(), "nested");
    let joints = |gltf: &mut Gltf| {
        (gltf.json["skins"], gltf.json["nodes"][0]["skin"]) = (json!([{ "joints": vec![0; 20_000] }]), 0.into());
    };
    refused(&joints, "joints");
    refused(&|gltf| gltf.primitive()["targets"] = vec![json!({}); 5000].into(), "morph targets");
    let morphs = |gltf: &mut Gltf| {
        let position = json!({ "POSITION": gltf.push("accessors", zeros.clone()) });
        *gltf.primitive() = json!({ "attributes": position, "targets": vec![position.clone(); 100] });
    };
    refused(&morphs, "morph targets");
    let unpacked = "/bufferViews/3/extensions/EXT_meshopt_compression/count";
    refused(&|gltf| *gltf.json.pointer_mut(unpacked).unwrap() = 1_000_000_000.into(), "unpacks");
}
