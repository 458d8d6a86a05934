//! Model files as they really come.

use std::collections::BTreeSet;

use base64::Engine;
use image::RgbaImage;
use serde_json::{Value, json};

use crate::support::*;

const CORNERS: [[f32; 3]; 8] =
    [[0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.], [0., 0., 1.], [1., 0., 1.], [1., 1., 1.], [0., 1., 1.]];
const SIDES: [[usize; 4]; 6] = [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]];

fn triangles() -> impl Iterator<Item = [[f32; 3]; 3]> {
    SIDES
        .into_iter()
        .flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]])
        .map(|triangle| triangle.map(|corner| CORNERS[corner]))
}

pub fn cube_obj(offset: f64) -> String {
    let vertices = CORNERS.map(|[x, y, z]| format!("v {} {y} {z}\n", f64::from(x) + offset));
    vertices.concat()
        + &SIDES.map(|side| format!("f {} {} {} {}\n", side[0] + 1, side[1] + 1, side[2] + 1, side[3] + 1)).concat()
}

pub fn cube_stl() -> Vec<u8> {
    let facets = triangles().flat_map(|triangle| [&[0; 12][..], bytemuck::cast_slice(&triangle), &[0; 2]].concat());
    format!("{:80}", "solid but binary\n").bytes().chain(12_u32.to_le_bytes()).chain(facets).collect()
}

pub fn cube_text_stl() -> String {
    let facet = |triangle: [[f32; 3]; 3]| {
        let vertices = triangle.map(|[x, y, z]| format!("VERTEX {x} {y} {z}\r\n")).concat();
        format!("solid\r\nfacet normal nan nan nan\r\nouter loop\r\n{vertices}endloop\r\nendfacet\r\nendsolid\r\n")
    };
    triangles().map(facet).collect()
}

pub fn cube_ply(binary: bool) -> Vec<u8> {
    let mut file = format!(
        "ply\nformat {} 1.0\nMade by hand\nelement vertex 8\nproperty float x\nproperty float y\nproperty float z\n\
         element face 6\nproperty list uchar uchar vertex_indices\nend_header\n",
        if binary { "binary_big_endian" } else { "ascii" }
    )
    .into_bytes();
    for [x, y, z] in CORNERS {
        file.extend(if binary { [x, y, z].map(f32::to_be_bytes).concat() } else { format!("{x} {y} {z}\n").into() });
    }
    for [a, b, c, d] in SIDES {
        file.extend(if binary {
            [4, a, b, c, d].map(|n| n as u8).into()
        } else {
            format!("4 {a} {b} {c} {d}\n").into_bytes()
        });
    }
    file
}

/// A square from -1 to 1 in z = 0, with a 2x2 texture: red and green on top, blue and white below.
pub fn square_gltf() -> (Value, Vec<u8>) {
    let floats: [f32; 20] = [-1., -1., 0., 1., -1., 0., 1., 1., 0., -1., 1., 0., 0., 1., 1., 1., 1., 0., 0., 0.];
    let mut png = Vec::new();
    quarters().write_to(&mut std::io::Cursor::new(&mut png), image::ImageFormat::Png).unwrap();
    let buffer = [bytemuck::cast_slice(&floats), &[0, 1, 2, 0, 2, 3, 0, 0][..], &png].concat();
    let view = |offset: usize, length: usize| json!({ "buffer": 0, "byteOffset": offset, "byteLength": length });
    let document = json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "children": [1] }, { "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "TEXCOORD_0": 1 }, "indices": 2, "material": 0 }] }],
        "materials": [{ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } } }],
        "textures": [{ "source": 0, "sampler": 0 }],
        "samplers": [{ "magFilter": 9728 }],
        "images": [{ "bufferView": 3, "mimeType": "image/png" }],
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3", "min": [-1, -1, 0], "max": [1, 1, 0] },
            { "bufferView": 1, "componentType": 5126, "count": 4, "type": "VEC2" },
            { "bufferView": 2, "componentType": 5121, "count": 6, "type": "SCALAR" },
        ],
        "bufferViews": [view(0, 48), view(48, 32), view(80, 6), view(88, png.len())],
        "buffers": [{ "byteLength": buffer.len(), "uri": format!("data:application/octet-stream;base64,{}", base64::prelude::BASE64_STANDARD.encode(&buffer)) }],
    });
    (document, buffer)
}

pub fn square_glb() -> Vec<u8> {
    let (mut document, mut buffer) = square_gltf();
    document["buffers"][0].as_object_mut().unwrap().remove("uri");
    let mut text = document.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    buffer.resize(buffer.len().next_multiple_of(4), 0);
    let word = |n: usize| (n as u32).to_le_bytes();
    [
        &b"glTF"[..],
        &word(2),
        &word(28 + text.len() + buffer.len()),
        &word(text.len()),
        b"JSON",
        &text,
        &word(buffer.len()),
        b"BIN\0",
        &buffer,
    ]
    .concat()
}

pub fn quarters() -> RgbaImage {
    RgbaImage::from_raw(2, 2, [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255; 4]].concat()).unwrap()
}

/// The file's own square from -1 to 1 in z = 0, seen from +Z.
pub fn from_above(model: &str, side: u32) -> String {
    format!(
        "image = {{ size = [{side}, {side}], samples = 1 }}\nmesh = {{ source = '{model}', up = 'z' }}\nmaterial.shading = 'unlit'\n\
         camera = {{ eye = [0, 0, 5], projection = 'orthographic', height = 2 }}\n"
    )
}

#[test]
fn a_cube_looks_the_same_from_every_format_and_keeps_its_edges_hard() {
    let sandbox = Sandbox::on_all_cores();
    let relative: String = triangles()
        .map(|t| t.map(|[x, y, z]| format!("v {x} {y} {z}\n")).concat() + "f -3 \\\n -2 -1 # a face\n")
        .collect();
    let files = [
        ("a.obj", cube_obj(0.0).into_bytes()),
        ("far.obj", cube_obj(1e9).into()),
        ("relative.OBJ", relative.into()),
        ("utf16.obj", format!("\u{feff}{}", cube_obj(0.0)).encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("binary.STL", cube_stl()),
        ("text.stl", cube_text_stl().into()),
        ("text.ply", cube_ply(false)),
        ("binary.ply", cube_ply(true)),
    ];
    let pictures = files.map(|(name, bytes)| {
        sandbox.write(name, bytes);
        (name, sandbox.render("", &format!("--model {name} --pass normal --size 80x60")))
    });
    let normals: BTreeSet<[u8; 3]> = pictures[0].1.pixels().map(|pixel| [0, 1, 2].map(|c| pixel[c] / 100)).collect();
    assert_eq!(normals, [[0, 0, 0], [2, 1, 1], [1, 0, 1], [1, 1, 2]].into());
    for (name, picture) in &pictures {
        assert!(worst_difference(picture, &pictures[0].1) <= 1, "{name}");
    }
    assert_framed(&sandbox.render("", "--model far.obj --size 80x60"));
}

#[test]
fn gentle_edges_are_smoothed_and_y_is_up_in_an_obj() {
    let sandbox = Sandbox::on_all_cores();
    let ring = |y: u32| {
        (0..24)
            .map(move |n| (f64::from(n) * 15.0).to_radians().sin_cos())
            .map(move |(sin, cos)| format!("v {cos} {y} {}\n", -sin))
    };
    let faces = (0..24).map(|n| format!("f {} {} {} {}\n", n + 1, (n + 1) % 24 + 1, (n + 1) % 24 + 25, n + 25));
    sandbox.write("tube.obj", ring(0).chain(ring(4)).chain(faces).collect::<String>());
    let scene =
        "mesh = 'tube.obj'\ncamera = { eye = [0, -9, 2], target = [0, 0, 2], projection = 'orthographic', height = 2 }";
    let normals = sandbox.render_floats(scene, "--pass normal --size 40x40");
    assert!((2..38).all(|x| (normals[(x, 20)][0] - ((x as f32 + 0.5) / 20.0 - 1.0)).abs() < 0.015));
}

#[test]
fn a_concave_polygon_keeps_its_notch_and_its_back_is_lit_like_its_front() {
    let sandbox = Sandbox::on_all_cores();
    sandbox.write("l.obj", "v 1 0 0\nv 0 0 0\nv 0 1 0\nv -1 1 0\nv -1 -1 0\nv 1 -1 0\nf 1 2 3 4 5 6");
    let picture = sandbox.render(&from_above("l.obj", 4), "");
    assert_eq!([(2, 1), (1, 1), (2, 2)].map(|at| picture[at].0 == BACKGROUND), [true, false, false]);
    for shading in ["phong", "gouraud", "flat"] {
        let [front, back] = [5, -5].map(|z| {
            sandbox.render(
                &from_above("l.obj", 4),
                &format!("--set material.shading={shading} --set camera.eye=[0,0,{z}]"),
            )
        });
        assert!(front[(0, 3)][0] > 150 && front[(0, 3)] == back[(3, 0)], "{shading}");
    }
}

#[test]
fn obj_materials_are_found_despite_spaces_backslashes_and_case() {
    let sandbox = Sandbox::on_all_cores();
    sandbox.write("m/a.obj", "mtllib Looks\\My Lib.MTL\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nusemtl with map\nf 1/1 2/2 3/3\nusemtl plain\nf 1 3 4");
    sandbox.write(
        "m/looks/my lib.mtl",
        "newmtl plain\nKd 0 0.4 0.8\nnewmtl with map\nKd 1 0.6 1\nmap_Kd -s 1 1 1 -clamp on .\\Maps\\A Map.PNG",
    );
    sandbox.save("m/looks/maps/a map.png", plain(2, 2, [100, 200, 50, 255]));
    let corners = |arguments| {
        let picture = sandbox.render(&from_above("m/a.obj", 4), arguments);
        [picture[(0, 0)].0, picture[(3, 3)].0]
    };
    assert_eq!(corners(""), [[0, 102, 204, 255], [100, 120, 50, 255]]);
    assert_eq!(corners("--color lime"), [[0, 255, 0, 255]; 2]);
    let printed = sandbox.pipe("scene -", &from_above("m/a.obj", 4)).exits(0).text();
    assert_eq!(sandbox.render(&printed, "")[(0, 0)].0, [0, 102, 204, 255]);

    sandbox.write("b.obj", "mtllib gone.mtl\nusemtl x\n".to_owned() + &cube_obj(0.0));
    sandbox.run("--model b.obj --size 8x8").exits(0).says(&["warning", "gone.mtl"]);
}

#[test]
fn vertex_colours_show() {
    let sandbox = Sandbox::on_all_cores();
    sandbox.write("a.obj", "v -3 -2 0 0 0.4 1\nv 3 -2 0 0 0.4 1\nv 0 4 0 0 0.4 1\nf 1 2 3");
    let properties = ["float x", "float y", "float z", "uchar red", "uchar green", "uchar blue"]
        .map(|p| format!("property {p}\n"))
        .concat();
    let body = "-3 -2 0 0 102 255\n3 -2 0 0 102 255\n0 4 0 0 102 255\n3 0 1 2\n";
    sandbox.write("a.ply", format!("ply\nformat ascii 1.0\nelement vertex 3\n{properties}element face 1\nproperty list uchar int vertex_index\nend_header\n{body}"));
    for name in ["a.obj", "a.ply"] {
        assert_eq!(sandbox.render(&from_above(name, 2), ""), plain(2, 2, [0, 102, 255, 255]));
    }
}

#[test]
fn gltf_textures_node_transforms_and_normal_maps_are_right_even_when_mirrored() {
    let sandbox = Sandbox::on_all_cores();
    let (mut document, buffer) = square_gltf();
    sandbox.write("a.glb", square_glb());
    let shown =
        |name: &str| image::imageops::resize(&sandbox.render(&from_above(name, 8), ""), 2, 2, image::imageops::Nearest);
    assert_eq!(shown("a.glb"), quarters());

    sandbox.write("the data.bin", buffer);
    document["buffers"][0]["uri"] = "the%20data.bin".into();
    document["nodes"][0]["scale"] = json!([-0.5, 0.5, 1]);
    document["nodes"][1]["scale"] = json!([2, 2, 2]);
    sandbox.write("a.gltf", document.to_string());
    assert_eq!(shown("a.gltf"), image::imageops::flip_horizontal(&quarters()));

    // The map tilts toward +s and +t; the mirror sends s along -X.
    sandbox.save("n.png", plain(1, 1, [191, 191, 218, 255]));
    document["images"][0] = json!({ "uri": "n.png" });
    document["materials"][0] =
        json!({ "normalTexture": { "index": 0 }, "pbrMetallicRoughness": { "baseColorFactor": [0.2158, 0, 1, 1] } });
    sandbox.write("a.gltf", document.to_string());
    assert_near(sandbox.render(&from_above("a.gltf", 2), "--pass normal")[(0, 0)].0, [64, 191, 218, 255], 1);
    assert_eq!(shown("a.gltf")[(0, 0)].0, [128, 0, 255, 255]);
}

#[test]
fn every_style_shows_on_a_model_that_has_only_positions() {
    let sandbox = Sandbox::on_all_cores();
    sandbox.write("a.stl", cube_stl());
    sandbox.run("--model a.stl --style all --size 120x90 --plane --ssao -o {style}.png").exits(0);
    let pictures =
        ["phong", "texture", "stripes", "bump", "rim", "reflect"].map(|style| sandbox.image(&format!("{style}.png")));
    assert!((1..6).all(|a| (0..a).all(|b| mean_difference(&pictures[a], &pictures[b]) > 0.3)));
    let heights = sandbox.render_floats("", "--model a.stl --plane --pass position --size 60x40");
    assert!(heights[(30, 38)][3] == 1.0 && heights[(30, 38)][2].abs() < 1e-3, "the floor is at the model's foot");
}

#[test]
fn a_broken_model_is_refused_with_the_cause() {
    let sandbox = Sandbox::on_all_cores();
    let gltf = |pointer: &str, value: Value| {
        let mut document = square_gltf().0;
        document["extensionsRequired"] = json!([]);
        *document.pointer_mut(pointer).unwrap() = value;
        document.to_string().into_bytes()
    };
    let triangle = |last: &str| format!("v 0 0 0\nv 1 0 0\n{last}").into_bytes();
    for (name, bytes, cause) in [
        ("a.obj", triangle("f 1 2 3"), "out of range"),
        ("a.obj", triangle("f -1 -2 -3"), "out of range"),
        ("a.obj", triangle("v 0 nan 0\nf 1 2 3"), "not finite"),
        ("a.obj", triangle("l 1 3"), "out of range"),
        ("a.obj", triangle("f 1 2 2"), "no triangles"),
        ("a.stl", cube_stl()[..300].to_vec(), "cut off"),
        ("a.ply", cube_ply(true)[..200].to_vec(), "cut off"),
        ("a.ply", String::from_utf8(cube_ply(false)).unwrap().replace("4 0 3", "4 9 3").into(), "out of range"),
        ("a.gltf", gltf("/extensionsRequired", json!(["EXT_splats"])), "EXT_splats"),
        ("a.gltf", gltf("/buffers/0/uri", json!("https://example.invalid/a.bin")), "never fetched"),
        ("a.gltf", gltf("/accessors/0/count", json!(3)), "out of range"),
        ("a.gltf", gltf("/accessors/0/count", json!(1_000_000)), "out of range"),
        ("a.gltf", gltf("/accessors/2/count", json!(90_000_000)), "20 million"),
        ("a.gltf", gltf("/nodes/0/children/0", json!(0)), "cycle"),
        ("a.blend", vec![1], "not in a known format"),
    ] {
        sandbox.write(name, bytes);
        sandbox.refuses(format!("mesh = '{name}'"), &[name, cause]);
    }
}

#[test]
fn each_map_of_a_gltf_has_its_own_texture_coordinates() {
    let sandbox = Sandbox::on_all_cores();
    let (mut document, _) = square_gltf();
    let mut normals = |material: Value| {
        document["materials"][0] = material;
        sandbox.write("a.gltf", document.to_string());
        sandbox.render(&from_above("a.gltf", 2), "--pass normal")
    };
    let shifted = json!({ "index": 0, "extensions": { "KHR_texture_transform": { "offset": [0.5, 0] } } });
    let plain = json!({ "index": 0 });
    let both = |color: &Value, normal: &Value| json!({ "pbrMetallicRoughness": { "baseColorTexture": color }, "normalTexture": normal });
    let alone = normals(json!({ "normalTexture": plain }));
    assert_eq!(normals(both(&shifted, &plain)), alone);
    assert_eq!(normals(both(&plain, &shifted)), image::imageops::flip_horizontal(&alone));
}

#[test]
fn nodes_that_share_a_large_mesh_look_like_nodes_that_copy_it() {
    let sandbox = Sandbox::on_all_cores();
    let (mut document, _) = square_gltf();
    let mut draw = |hidden_nodes: usize| {
        // Degenerate triangles make the mesh count as large without showing.
        document["accessors"].as_array_mut().unwrap().truncate(3);
        document["accessors"]
            .as_array_mut()
            .unwrap()
            .push(json!({ "componentType": 5121, "count": 900_000, "type": "SCALAR" }));
        let square = document["meshes"][0]["primitives"][0].clone();
        document["meshes"][0]["primitives"] = json!([square, { "attributes": { "POSITION": 0 }, "indices": 3 }]);
        let mut nodes = vec![
            json!({ "mesh": 0, "translation": [3, 0, 0], "scale": [-1, 1, 1] }),
            json!({ "mesh": 0, "rotation": [0.6, 0, 0, 0.8] }),
        ];
        nodes.extend(vec![json!({ "mesh": 0, "scale": [0, 0, 0] }); hidden_nodes]);
        document["scenes"][0]["nodes"] = (0..nodes.len()).collect();
        document["nodes"] = nodes.into();
        sandbox.write("a.gltf", document.to_string());
        sandbox.render("", "--model a.gltf --size 80x60")
    };
    let (copied, shared) = (draw(0), draw(2));
    assert_framed(&shared);
    assert!(mean_difference(&copied, &shared) < 0.05);
}
