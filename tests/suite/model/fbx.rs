//! FBX files, in their text form.

use base64::Engine;
use image::RgbaImage;

use crate::model::archives::{GREEN, png};
use crate::support::*;

/// With +Z up, a square from the origin to (100, 100) cm. Its node is 1, its mesh 2 and its material 3.
fn saved(node_properties: &str, objects: &str, connections: &str) -> Sandbox {
    let text = format!(
        r#"; FBX 7.4.0 project file
FBXHeaderExtension: {{
  FBXVersion: 7400
}}
GlobalSettings: {{
  Properties70: {{
    P: "UpAxis", "int", "Integer", "",2
    P: "UpAxisSign", "int", "Integer", "",1
    P: "FrontAxis", "int", "Integer", "",1
    P: "FrontAxisSign", "int", "Integer", "",-1
    P: "CoordAxis", "int", "Integer", "",0
    P: "CoordAxisSign", "int", "Integer", "",1
    P: "UnitScaleFactor", "double", "Number", "",1
  }}
}}
Objects: {{
  Model: 1, "Model::tile", "Mesh" {{
    Properties70: {{
      {node_properties}
    }}
  }}
  Geometry: 2, "Geometry::", "Mesh" {{
    Vertices: *12 {{ a: 0,0,0,100,0,0,100,100,0,0,100,0 }}
    PolygonVertexIndex: *4 {{ a: 0,1,2,-4 }}
  }}
  Material: 3, "Material::paint", "" {{
    ShadingModel: "lambert"
    Properties70: {{
      P: "DiffuseColor", "Color", "", "A",0,0,0.2158605
    }}
  }}
  {objects}
}}
Connections: {{
  C: "OO",1,0
  C: "OO",2,1
  C: "OO",3,1
  {connections}
}}
"#
    );
    let sandbox = Sandbox::new();
    sandbox.write("a.fbx", text);
    sandbox
}

/// The albedo from above, with ten pixels to a metre and the origin at the bottom-left.
fn albedo(sandbox: &Sandbox, options: &str) -> RgbaImage {
    let camera =
        "camera = { eye = [2, 2, 5], target = [2, 2, 0], up = [0, 1, 0], projection = 'orthographic', height = 4 }";
    sandbox.render(&format!("mesh = 'a.fbx'\n{camera}"), &format!("--size 40x40 --pass albedo {options}"))
}

#[test]
fn units_axes_and_linear_colours_are_those_of_a_gltf_export() {
    let moved = "P: \"Lcl Translation\", \"Lcl Translation\", \"\", \"A\",200,0,0\n\
                 P: \"GeometricTranslation\", \"Vector3D\", \"Vector\", \"\",0,100,0";
    let picture = albedo(&saved(moved, "", ""), "");
    assert_eq!((extent(&picture), picture[(25, 25)].0), ([20, 20, 29, 29], [0, 0, 128, 255]));
}

#[test]
fn textures_are_embedded_or_found_nearby() {
    let texture = "Texture: 4, \"Texture::t\", \"\" {\n RelativeFilename: \"..\\art\\Leaf.png\"\n}\n";
    let link = "C: \"OP\",4,3, \"DiffuseColor\"\n";
    let loose = saved("", texture, link);
    loose.run("a.fbx --size 8x8").exits(0).says(&["cannot find", "Leaf.png"]);
    loose.save("Textures/leaf.png", plain(2, 2, GREEN));
    assert_eq!(albedo(&loose, "")[(5, 35)].0, GREEN);
    loose.run("a.fbx -o Textures/leaf.png").exits(2);

    let content = base64::prelude::BASE64_STANDARD.encode(png(GREEN));
    let video = format!(
        "Video: 5, \"Video::v\", \"Clip\" {{\n RelativeFilename: \"..\\art\\Leaf.png\"\n Content: , \"{content}\"\n}}"
    );
    assert_eq!(albedo(&saved("", &format!("{texture}{video}"), &format!("{link}C: \"OO\",5,4")), "")[(5, 35)].0, GREEN);
}

#[test]
fn a_clip_moves_a_bone_and_its_skin() {
    let objects = r#"Model: 4, "Model::bone", "LimbNode" {
  }
  Deformer: 5, "Deformer::", "Skin" {
  }
  Deformer: 6, "SubDeformer::", "Cluster" {
    Indexes: *4 { a: 0,1,2,3 }
    Weights: *4 { a: 1,1,1,1 }
    Transform: *16 { a: 1,0,0,0,0,1,0,0,0,0,1,0,0,100,0,1 }
    TransformLink: *16 { a: 1,0,0,0,0,1,0,0,0,0,1,0,0,-100,0,1 }
  }
  AnimationStack: 7, "AnimStack::Slide", "" {
  }
  AnimationLayer: 8, "AnimLayer::", "" {
  }
  AnimationCurveNode: 9, "AnimCurveNode::T", "" {
  }
  AnimationCurve: 10, "AnimCurve::", "" {
    KeyTime: *2 { a: 0,92372316000 }
    KeyValueFloat: *2 { a: 0,200 }
    KeyAttrFlags: *1 { a: 4 }
    KeyAttrDataFloat: *4 { a: 0,0,0,0 }
    KeyAttrRefCount: *1 { a: 2 }
  }"#;
    let links = ["4,0", "5,2", "6,5", "4,6", "8,7", "9,8"].map(|pair| format!("C: \"OO\",{pair}\n")).concat();
    let sandbox = saved("", objects, &format!("{links}C: \"OP\",9,4, \"Lcl Translation\"\nC: \"OP\",10,9, \"d|X\""));
    assert_eq!(extent(&albedo(&sandbox, "--set mesh.clip=Slide --time 1")), [10, 20, 19, 29]);
}

#[test]
fn a_damaged_file_is_refused_by_name() {
    let sandbox = Sandbox::new();
    sandbox.write("a.fbx", b"Kaydara FBX Binary  \0\x1a\0\xe8\x1c\0\0\xff\xff");
    sandbox.run("a.fbx").exits(2).says(&["a.fbx", "cut off"]);
}
