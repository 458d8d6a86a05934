//! 3MF packages, and slicers' projects.

use image::RgbaImage;

use crate::model::archives::{GREEN, png, zip};
use crate::support::*;

/// From the origin to (1, 1), with these attributes on each of its two triangles.
fn square(id: u32, [first, second]: [&str; 2]) -> String {
    let vertices = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(x, y)| format!("<vertex x='{x}' y='{y}' z='0'/>")).concat();
    let triangles = format!("<triangle v1='0' v2='1' v3='2' {first}/><triangle v1='0' v2='2' v3='3' {second}/>");
    format!("<object id='{id}'><mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh></object>")
}

fn model(unit: &str, resources: &str, items: &str) -> Vec<u8> {
    format!("<model unit='{unit}'><resources>{resources}</resources><build>{items}</build></model>").into_bytes()
}

fn saved(main: &[u8], others: &[(&str, &[u8])]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.3mf", zip(&[&[("3D/3dmodel.model", main)], others].concat()));
    sandbox
}

/// The albedo from above, with ten pixels to a metre and the origin at the bottom-left.
fn albedo(sandbox: &Sandbox) -> RgbaImage {
    let camera =
        "camera = { eye = [2, 2, 5], target = [2, 2, 0], up = [0, 1, 0], projection = 'orthographic', height = 4 }";
    sandbox.render(&format!("mesh = 'a.3mf'\n{camera}"), "--size 40x40 --pass albedo")
}

const ITEM: &str = "<item objectid='1'/>";
/// In the first and in the second triangle.
const INSIDE: [(u32, u32); 2] = [(7, 37), (2, 32)];

#[test]
fn components_in_other_parts_are_placed_by_their_transforms_and_units() {
    let component = "<component p:path='/3D/Objects/a.model' objectid='7' transform='100 0 0 0 100 0 0 0 1 100 0 0'/>";
    let item = "<item objectid='1' transform='0 1 0 -1 0 0 0 0 1 300 0 0'/>";
    let main = model("centimeter", &format!("<object id='1'><components>{component}</components></object>"), item);
    let sandbox = saved(&main, &[("3D/Objects/a.model", &model("centimeter", &square(7, ["", ""]), ""))]);
    assert_eq!(extent(&albedo(&sandbox)), [20, 20, 29, 29]);
}

#[test]
fn colours_mixtures_and_textures_over_colours_are_drawn() {
    let groups = "<basematerials id='2'><base displaycolor='#FF0000'/><base displaycolor='#0000FF'/></basematerials>\
        <m:compositematerials id='3' matid='2' matindices='0 1'><m:composite values='0.4 0.6'/></m:compositematerials>\
        <m:texture2d id='4' path='/3D/a.png'/>\
        <m:texture2dgroup id='5' texid='4'><m:tex2coord u='0.5' v='0.5'/></m:texture2dgroup>\
        <m:multiproperties id='6' pids='2 5'><m:multi pindices='0 0'/></m:multiproperties>";
    for (attributes, expected) in [
        (["pid='2' p1='1'", "pid='3' p1='0'"], [[0, 0, 255, 255], [102, 0, 153, 255]]),
        (["pid='5' p1='0'", "pid='6' p1='0'"], [GREEN, [153, 102, 0, 255]]),
    ] {
        let main = model("meter", &format!("{groups}{}", square(1, attributes)), ITEM);
        let picture = albedo(&saved(&main, &[("3D/a.png", &png([0, 255, 0, 102]))]));
        INSIDE.iter().zip(expected).for_each(|(&place, color)| assert_near(picture[place].0, color, 1));
    }
}

#[test]
fn a_bambu_project_has_its_filaments_and_paint_but_not_its_modifiers() {
    let components = "<component objectid='2'/><component objectid='3' transform='1 0 0 0 1 0 0 0 1 2 2 0'/>";
    let objects = [square(2, ["", "paint_color='4'"]), square(3, ["", ""])].concat();
    let main = model("meter", &format!("{objects}<object id='1'><components>{components}</components></object>"), ITEM);
    let settings = b"<config><object id='1'><metadata key='extruder' value='2'/>\
        <part id='2' subtype='normal_part'/><part id='3' subtype='modifier_part'/></object></config>";
    let filaments = br##"{ "filament_colour": ["#0000FF", "#00FF00"] }"##;
    let picture = albedo(&saved(
        &main,
        &[("Metadata/model_settings.config", settings), ("Metadata/project_settings.config", filaments)],
    ));
    assert_eq!(INSIDE.map(|place| picture[place].0), [GREEN, [0, 0, 255, 255]]);
    assert_eq!(extent(&picture), [0, 30, 9, 39]);
}

#[test]
fn a_prusa_project_has_its_filaments_and_warns_of_a_negative_volume() {
    let settings =
        b"<config><object id='1'><volume firstid='0' lastid='0'><metadata key='extruder' value='2'/></volume>\
        <volume firstid='1' lastid='1'><metadata key='volume_type' value='NegativeVolume'/></volume></object></config>";
    let filaments = b"; extruder_colour = \"\";#00FF00\n; filament_colour = #FF8000;#FF8000\n";
    let main = model("meter", &square(1, ["", ""]), ITEM);
    let sandbox =
        saved(&main, &[("Metadata/Slic3r_PE_model.config", settings), ("Metadata/Slic3r_PE.config", filaments)]);
    let picture = albedo(&sandbox);
    assert_eq!(INSIDE.map(|place| picture[place].0), [GREEN, BACKGROUND]);
    sandbox.run("a.3mf --size 8x8").exits(0).says(&["negative volumes"]);
}

#[test]
fn a_bad_package_is_refused_with_its_cause() {
    let cycle = "<object id='1'><components><component objectid='1'/><component objectid='1'/></components></object>";
    for (main, cause) in [
        (model("meter", cycle, ITEM), "cycle"),
        (model("meter", &square(2, ["", ""]), ITEM), "no object 1"),
        (model("meter", &square(1, ["v3='9'", ""]), ITEM), "out of range"),
        (model("furlong", "", ""), "furlong"),
    ] {
        saved(&main, &[]).run("a.3mf").exits(2).says(&["a.3mf", cause]);
    }
}
