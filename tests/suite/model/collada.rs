//! Collada files.

use image::RgbaImage;

use crate::model::archives::GREEN;
use crate::support::*;

const SQUARE: &str = "<polylist material='m'>{inputs}<vcount>4</vcount><p>0 0 1 0 2 0 3 0</p></polylist>";
const INSTANCE: &str = "<instance_geometry url='#g'><bind_material><technique_common>\
    <instance_material symbol='m' target='#a'/><instance_material symbol='back' target='#b'/>\
    </technique_common></bind_material></instance_geometry>";

/// Its first four points are a square from the origin to (100, 100) cm, and the next three a triangle inside that.
fn saved(batches: &str, shading: &str, more: &str, nodes: &str) -> Sandbox {
    let inputs =
        "<input semantic='VERTEX' source='#v' offset='0'/><input semantic='TEXCOORD' source='#uv' offset='1'/>";
    let batches = batches.replace("{inputs}", inputs);
    let text = format!(
        "<?xml version='1.0'?><COLLADA><asset><unit meter='0.01'/><up_axis>Z_UP</up_axis></asset>
        <library_images><image id='i'><init_from>file:///C:/my%20maps/Leaf&amp;.png</init_from></image></library_images>
        <library_effects>
          <effect id='a'><profile_COMMON>
            <newparam sid='surface'><surface><init_from>i</init_from></surface></newparam>
            <newparam sid='sampler'><sampler2D><source>surface</source></sampler2D></newparam>
            <technique><lambert>{shading}</lambert></technique></profile_COMMON></effect>
          <effect id='b'><profile_COMMON><technique><phong><diffuse><color>0 0 1 1</color></diffuse></phong></technique></profile_COMMON></effect>
        </library_effects>
        <library_materials>
          <material id='a'><instance_effect url='#a'/></material><material id='b'><instance_effect url='#b'/></material>
        </library_materials>
        <library_geometries><geometry id='g'><mesh>
          <source id='p'><float_array>0 0 0 100 0 0 100 100 0 0 100 0 20 20 0 50 80 0 80 20 0</float_array></source>
          <source id='uv'><float_array>0,5 0,5</float_array></source>
          <vertices id='v'><input semantic='POSITION' source='#p'/></vertices>{batches}
        </mesh></geometry></library_geometries>{more}
        <library_visual_scenes><visual_scene id='s'>{nodes}</visual_scene></library_visual_scenes></COLLADA>"
    );
    let sandbox = Sandbox::new();
    sandbox.write("a.dae", text);
    sandbox
}

/// The albedo from above or below, with ten pixels to a metre.
fn albedo(sandbox: &Sandbox, height: i32) -> RgbaImage {
    let camera = format!(
        "camera = {{ eye = [2, 2, {height}], target = [2, 2, 0], up = [0, 1, 0], projection = 'orthographic', height = 4 }}"
    );
    sandbox.render(&format!("mesh = 'a.dae'\n{camera}"), "--size 40x40 --pass albedo")
}

const GREEN_PAINT: &str = "<diffuse><color>0 1 0 1</color></diffuse>";

#[test]
fn nodes_units_and_the_up_axis_place_an_instanced_mesh() {
    let library = format!("<library_nodes><node id='n'><scale>2 1 1</scale>{INSTANCE}</node></library_nodes>");
    let nodes = "<node><matrix>1 0 0 300 0 1 0 100 0 0 1 0 0 0 0 1</matrix><rotate>0 0 1 90</rotate><instance_node url='#n'/></node>";
    let picture = albedo(&saved(SQUARE, GREEN_PAINT, &library, nodes), 5);
    assert_eq!((extent(&picture), picture[(25, 20)].0), ([20, 10, 29, 29], GREEN));
}

#[test]
fn a_texture_is_found_through_its_sampler_and_a_polygon_keeps_its_hole() {
    let polygon = "<polygons material='m'>{inputs}<ph><p>0 0 1 0 2 0 3 0</p><h>4 0 5 0 6 0</h></ph></polygons>";
    let sandbox =
        saved(polygon, "<diffuse><texture texture='sampler'/></diffuse>", "", &format!("<node>{INSTANCE}</node>"));
    sandbox.save("textures/leaf&.png", plain(2, 2, GREEN));
    let picture = albedo(&sandbox, 5);
    assert_eq!([picture[(1, 31)].0, picture[(5, 36)].0], [GREEN, BACKGROUND]);
    sandbox.run("a.dae -o textures/leaf&.png").exits(2);
}

#[test]
fn a_face_that_is_given_for_both_sides_shows_each_sides_material() {
    let both = "<triangles material='m'>{inputs}<p>0 0 1 0 2 0</p></triangles>\
                <triangles material='back'>{inputs}<p>2 0 1 0 0 0</p></triangles>";
    let sandbox = saved(both, GREEN_PAINT, "", &format!("<node>{INSTANCE}</node>"));
    assert_eq!([albedo(&sandbox, 5)[(7, 37)].0, albedo(&sandbox, -5)[(32, 37)].0], [GREEN, [0, 0, 255, 255]]);
}

#[test]
fn a_skin_follows_its_joint() {
    let skin = "<library_controllers><controller id='c'><skin source='#g'>
        <source id='names'><Name_array>bone</Name_array></source>
        <source id='binds'><float_array>1 0 0 -100 0 1 0 0 0 0 1 0 0 0 0 1</float_array></source>
        <source id='weights'><float_array>1</float_array></source>
        <joints><input semantic='JOINT' source='#names'/><input semantic='INV_BIND_MATRIX' source='#binds'/></joints>
        <vertex_weights><input semantic='JOINT' source='#names' offset='0'/><input semantic='WEIGHT' source='#weights' offset='1'/>
        <vcount>1 1 1 1</vcount><v>0 0 0 0 0 0 0 0</v></vertex_weights></skin></controller></library_controllers>";
    let nodes = "<node><instance_controller url='#c'/></node><node sid='bone'><translate>300 100 0</translate></node>";
    assert_eq!(extent(&albedo(&saved(SQUARE, "", skin, nodes), 5)), [20, 20, 29, 29]);
}

#[test]
fn xml_and_nodes_that_grow_without_bound_are_refused() {
    let sandbox = saved(SQUARE, "", "", "<node id='n'><instance_node url='#n'/><instance_node url='#n'/></node>");
    sandbox.run("a.dae").exits(2).says(&["a.dae", "cycle"]);
    for (text, cause) in [
        ("<COLLADA>".repeat(100_000), "nested past the limit"),
        ("<!DOCTYPE a [<!ENTITY a 'aa'>]><COLLADA>&a;</COLLADA>".into(), "entities"),
        ("<COLLADA><asset>".into(), "cut off"),
        ("<html/>".into(), "not Collada"),
    ] {
        sandbox.write("a.dae", text);
        sandbox.run("a.dae").exits(2).says(&["a.dae", cause]);
    }
}
