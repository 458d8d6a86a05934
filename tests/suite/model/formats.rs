//! What OBJ, MTL and PLY files can say besides their triangles, and models as arguments.

use image::RgbaImage;

use crate::model::loading::{cube_obj, cube_stl, from_above, quarters};
use crate::support::*;

const SQUARE: &str = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n";
pub const EVERY_STATEMENT: &str = "newmtl a\nKd 1 0.5 0\nKe 2 0 0\nd -halo 0.5\nTr 0.5\nPr 0.2\nPm 1\n\
                                   map_Kd -s 2 2 -o 0.5 -clamp on a.png\nbump -bm 2 b.png\nmap_d c.png\n";
const GREEN: [u8; 4] = [0, 255, 0, 255];

fn with_material(sandbox: &Sandbox, statements: &str, arguments: &str) -> RgbaImage {
    sandbox.write("a.obj", format!("mtllib a.mtl\n{SQUARE}usemtl a\nf 1/1 2/2 3/3 4/4"));
    sandbox.write("a.mtl", format!("newmtl odd\nKd spectral a.rfl\nnewmtl a\n{statements}"));
    sandbox.render(&from_above("a.obj", 16), &format!("--background black {arguments}"))
}

/// A square with one more property on its face.
pub fn ply(property: &str, values: &str) -> String {
    format!(
        "ply\nformat ascii 1.0\ncomment TextureFile my map.png\nelement vertex 4\nproperty float x\nproperty float y\n\
         property float z\nelement face 1\nproperty list uchar int vertex_indices\nproperty {property}\nend_header\n\
         -1 -1 0\n1 -1 0\n1 1 0\n-1 1 0\n4 0 1 2 3 {values}\n"
    )
}

#[test]
fn an_mtl_gives_opacity_and_emission_and_loses_only_what_is_broken() {
    let sandbox = Sandbox::new();
    sandbox.save("grey.png", plain(2, 2, [51, 51, 51, 255]));
    sandbox.save("alpha.png", plain(2, 2, [0, 0, 0, 153]));
    sandbox.write("broken.png", "not a picture");
    for (statements, expected) in [
        ("Kd 1\nd 0.4", [102; 3]),
        ("Kd 1\nTr 0.2", [204; 3]),
        ("Kd 1\nd 1\nTr 1", [255; 3]),
        ("Kd 1\nmap_d grey.png", [51; 3]),
        ("Kd 1\nmap_d alpha.png", [153; 3]),
        ("Kd 0\nKe 0 0.4 0", [0, 102, 0]),
        ("Kd 0 1 0\nmap_Kd broken.png\nPr rough", [0, 255, 0]),
    ] {
        let [r, g, b] = expected;
        assert_near(with_material(&sandbox, statements, "")[(8, 8)].0, [r, g, b, 255], 1);
    }
    sandbox.run("a.obj --size 8x8").exits(0).says(&["broken.png", "a.mtl", "rough"]);

    let pbr = "--set material.shading=pbr";
    let from_scene = format!("{pbr} --set material.metallic=1 --set material.roughness=0.9");
    assert!(with_material(&sandbox, "Kd 1 0 0\nPm 1\nPr 0.9", pbr) == with_material(&sandbox, "Kd 1 0 0", &from_scene));
}

#[test]
fn a_grey_bump_map_holds_heights() {
    let sandbox = Sandbox::new();
    sandbox.save("ramp.png", RgbaImage::from_fn(64, 64, |x, _| [(x.min(40).saturating_sub(24) * 15) as u8; 4].into()));
    let normals = with_material(&sandbox, "bump ramp.png", "--pass normal");
    assert_near(normals[(3, 8)].0, [128, 128, 255, 255], 1);
    // It rises to the right by 15/255 of a hundredth of its width in each texel.
    assert_near(normals[(8, 8)].0, [123, 128, 255, 255], 1);
}

#[test]
fn smoothing_groups_decide_which_edges_are_hard() {
    let sandbox = Sandbox::new();
    let normals = |height: f64, first: &str, second: &str| {
        let roof = format!("v -1 -1 0\nv -1 1 0\nv 0 -1 {height}\nv 0 1 {height}\nv 1 -1 0\nv 1 1 0\n");
        sandbox.write("a.obj", format!("{roof}{first}\nf 1 3 4 2\n{second}\nf 3 5 6 4"));
        sandbox.render(&from_above("a.obj", 32), "--pass normal")
    };
    let is_hard = |picture: RgbaImage| picture[(15, 16)][0].abs_diff(picture[(16, 16)][0]) > 20;
    assert!(is_hard(normals(1.0, "", "")) && !is_hard(normals(1.0, "s 1", "")) && is_hard(normals(1.0, "s 1", "s 2")));
    assert!(!is_hard(normals(0.2, "", "")) && is_hard(normals(0.2, "s off", "")));
}

#[test]
fn of_two_reversed_twins_the_one_that_faces_the_camera_shows() {
    let sandbox = Sandbox::new();
    sandbox.write("a.mtl", "newmtl up\nKd 0 1 0\nnewmtl down\nKd 0 0 1");
    sandbox.write("a.obj", format!("mtllib a.mtl\n{SQUARE}usemtl up\nf 1 2 3 4\nusemtl down\nf 4 3 2 1"));
    for (turn, color) in [(0, GREEN), (180, [0, 0, 255, 255])] {
        let picture = sandbox.render(&from_above("a.obj", 8), &format!("--set mesh.rotation=[{turn},0,0]"));
        assert!(picture == plain(8, 8, color));
    }
}

#[test]
fn a_ply_may_have_face_colours_a_texture_strips_or_only_points() {
    let sandbox = Sandbox::new();
    sandbox.save("my map.png", quarters());
    let drawn = |file: String, arguments: &str| {
        sandbox.write("a.ply", file);
        sandbox.render(&from_above("a.ply", 2), arguments)
    };
    let colored = ply("uchar red\nproperty uchar green\nproperty uchar blue", "0 255 0");
    assert!(drawn(colored, "") == plain(2, 2, GREEN));
    assert!(worst_difference(&drawn(ply("list uchar float texcoord", "8 0 0 1 0 1 1 0 1"), ""), &quarters()) <= 1);
    let strips = ply("int flags", "0").replace("face", "tristrips").replace("4 0 1 2 3", "7 0 1 3 -1 3 1 2");
    assert!(drawn(strips, "--color lime --size 8x8") == plain(8, 8, GREEN));
    let cloud =
        drawn(ply("int flags", "0").replace("face 1", "face 0"), "--color lime --size 40x40 --set mesh.scale=0.475");
    assert_eq!([cloud[(10, 10)].0, cloud[(29, 29)].0, cloud[(20, 20)].0], [GREEN, GREEN, BACKGROUND]);
}

#[test]
fn a_plys_vertex_alpha_is_named_in_a_warning_unless_it_is_opaque() {
    let sandbox = Sandbox::new();
    for (alpha, is_named) in [(255, false), (100, true)] {
        let file = ply("uchar alpha", "9").replace("float z", "float z\nproperty uchar alpha");
        sandbox.write("a.ply", file.replace("1 0\n", &format!("1 0 {alpha}\n")));
        assert_eq!(sandbox.run("a.ply --size 8x8").exits(0).stderr.contains("alpha"), is_named);
    }
}

#[test]
fn models_are_arguments_like_scenes_and_none_is_dropped_in_silence() {
    let sandbox = Sandbox::new();
    sandbox.write("parts/a.obj", cube_obj(0.0));
    sandbox.write("parts/b.STL", cube_stl());
    sandbox.run("parts/a.obj parts/b.STL --size 32x24 -o thumbs").exits(0);
    assert_eq!(sandbox.files("thumbs"), ["a.png", "b.png"]);
    assert!(sandbox.image("thumbs/a.png") == sandbox.render("mesh = 'parts/a.obj'", "--size 32x24"));

    sandbox.run("parts/a.obj --size 8x8 -o one").exits(0);
    assert_eq!(sandbox.files("one"), ["a.png"]);

    let check = "check parts/a.obj parts/b.STL --size 32x24";
    sandbox.run(check).exits(1);
    sandbox.run(&format!("{check} --update")).exits(0);
    sandbox.run(check).exits(0);
    sandbox.run(&format!("{check} --color blue")).exits(1);

    sandbox.run("--model parts/a.obj --model parts/b.STL --size 8x8 -q").exits(0).says(&["replaces", "a.obj"]);
    sandbox.run("parts/a.obj --model parts/b.STL").exits(2).says(&["replace", "a.obj"]);
    sandbox.run("parts/none.glb").exits(2).says(&["none.glb"]);
}
