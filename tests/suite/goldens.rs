//! The example scenes against their goldens, through `check`.

use crate::support::*;

fn examples() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy("scenes", "scenes");
    sandbox.copy("golden", "golden");
    sandbox
}

#[test]
fn every_example_scene_matches_its_golden() {
    examples().run("check scenes --quiet").exits(0);
}

#[test]
fn the_goldens_hold_where_the_driver_is_taken_for_a_gpu() {
    examples().with(AS_GPU).run("check scenes --device gpu").exits(0).says(&["2 skipped"]);
}

#[test]
fn the_goldens_hold_on_another_rasteriser() {
    let styles = "scenes/gouraud.toml scenes/phong.toml scenes/stripes.toml scenes/bump.toml scenes/rim.toml scenes/texture.toml";
    examples().with(SOFTPIPE).run(&format!("check {styles} scenes/shaders scenes/ssao/torus.toml --quiet")).exits(0);
}

#[test]
fn a_small_edit_to_any_shader_fails_a_golden() {
    let edits = [
        ("blur.frag", "sum.x / sum.y", "0.97 * sum.x / sum.y", "ssao/kernels"),
        ("data.frag", "vec3(v_uv, 0.0)", "vec3(v_uv, 0.02)", "passes"),
        ("environment.glsl", "1e-4))).rgb", "1e-4))).rgb * 0.97", "reflect"),
        ("gbuffer.frag", "vec4(-v_position.z)", "vec4(-v_position.z * 1.05)", "ssao/kernels"),
        ("interface.glsl", "-normalize(position)", "-normalize(position + 0.2)", "phong"),
        ("lighting.glsl", "u_material.ambient * base", "u_material.ambient * base * 0.9", "phong"),
        ("lights.glsl", "u_material.shininess)", "u_material.shininess * 1.3)", "phong"),
        ("occlusion.glsl", "u_map_scale - 0.5", "u_map_scale + 0.5", "ssao/kernels"),
        ("resolve.frag", "* u_background", "* u_background * 0.95", "objects"),
        ("screen.glsl", "texel * u_map_rays.xy", "texel * u_map_rays.xy * 1.02", "ssao/kernels"),
        ("screen.vert", "vec4(v_clip, 1.0, 1.0)", "vec4(v_clip * 1.03, 1.0, 1.0)", "textures/cube-faces"),
        ("skybox.frag", "zw, -1.0)", "zw, -1.03)", "textures/cube-faces"),
        ("srgb.glsl", "1.0 / 2.4", "1.0 / 2.3", "linear"),
        ("ssao.frag", "BIAS = 0.03", "BIAS = 0.3", "ssao/kernels"),
        ("stripes.glsl", "- 1.0 / 12.0", "- 1.0 / 9.0", "stripes"),
        ("surface.frag", "0.0, 1.0), 1.0)", "0.0, 0.95), 1.0)", "stripes"),
        ("surface.glsl", "+ q.y * B", "- q.y * B", "bump"),
        ("surface.vert", "v_additive[0] = front.additive", "v_additive[0] = front.additive * 0.8", "gouraud"),
        ("vertex.glsl", "v_uv = a_uv", "v_uv = a_uv + 0.002", "texture"),
    ];
    let sandbox = examples();
    sandbox.copy("shaders", "shaders");
    assert_eq!(sandbox.files("shaders"), edits.map(|(file, ..)| file));
    for (file, from, to, scene) in edits {
        let original = String::from_utf8(sandbox.read(&format!("shaders/{file}"))).unwrap();
        sandbox.write(&format!("{file}.d/{file}"), original.replace(from, to));
        assert_eq!(sandbox.run(&format!("check scenes/{scene}.toml --shader-dir {file}.d")).code, 1, "{file}");
    }
}
