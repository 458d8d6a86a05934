//! The GLSL that follows from the table in `scene/material.rs`: the material's struct, its maps and its lobes.

use std::fmt::Write;

use super::defines::Define;
use crate::scene::{Lobe, MapSlot, Material, Role};

/// Each file's name and text.
pub fn files() -> [(&'static str, String); 3] {
    [("generated/material.glsl", material()), ("generated/maps.glsl", maps()), ("generated/lobes.glsl", lobes())]
}

fn material() -> String {
    let mut text = String::from("struct SurfaceMaterial {\n");
    for (glsl_type, name) in Material::SHADER_FIELDS {
        let _ = writeln!(text, "    {glsl_type} {name};");
    }
    text + "};\n"
}

fn maps() -> String {
    let mut text = String::new();
    for &slot in MapSlot::ALL {
        let name = slot.name();
        let mut uniforms = format!("uniform sampler2D u_{name};\nuniform tr_UvTransform tr_{name}_uv;");
        if slot.role() == Role::Normals {
            let _ = write!(uniforms, "\nuniform vec2 tr_{name}_scale;");
        }
        text += &only_with(Define::Map(slot), &uniforms);
    }
    text
}

/// `shaders/lobes/sheen.glsl` shows what each lobe's file provides.
fn lobes() -> String {
    let (mut includes, mut fields) = (String::new(), String::new());
    let (mut layering, mut direct, mut indirect) = (String::new(), String::new(), String::new());
    for (index, &lobe) in Lobe::ALL.iter().enumerate() {
        let (define, name) = (Define::Lobe(lobe), lobe.name());
        let mut layer = format!("share = tr_prepare(lobes.{name}, surface);\ntr_attenuate(surface, share);\n");
        for &below in &Lobe::ALL[..index] {
            layer += &only_with(Define::Lobe(below), &format!("tr_attenuate(lobes.{}, share);", below.name()));
        }
        includes += &only_with(define, &format!("#include \"lobes/{name}.glsl\""));
        fields += &only_with(define, &format!("tr_{lobe:?} {name};"));
        layering += &only_with(define, &layer);
        direct += &only_with(define, &format!("light += tr_brdf(lobes.{name}, surface, L, blur);"));
        indirect += &only_with(define, &format!("tr_add_ibl(lobes.{name}, response);"));
    }
    format!(
        "{includes}
        struct tr_Lobes {{
            bool is_never_empty;
            {fields}
        }};

        tr_Lobes tr_layer_lobes(inout tr_Surface surface) {{
            tr_Lobes lobes;
            lobes.is_never_empty = true;
            float share;
            {layering}
            return lobes;
        }}

        vec3 tr_layered_brdf(tr_Surface surface, tr_Lobes lobes, vec3 L, float blur) {{
            vec3 light = tr_brdf(surface, L, blur);
            {direct}
            return light;
        }}

        void tr_add_lobes_ibl(tr_Lobes lobes, inout tr_IblResponse response) {{
            {indirect}
        }}"
    )
}

fn only_with(define: Define, code: &str) -> String {
    format!("#ifdef {}\n{code}\n#endif\n", define.text())
}
