//! The example scenes against their goldens, through `check`.

use crate::support::*;

fn examples() -> Sandbox {
    with_examples(Sandbox::new())
}

fn with_examples(sandbox: Sandbox) -> Sandbox {
    sandbox.copy("scenes", "scenes");
    sandbox.copy("golden", "golden");
    sandbox
}

#[test]
fn every_example_scene_matches_its_golden() {
    with_examples(Sandbox::on_all_cores()).run("check scenes --quiet").exits(0);
}

#[test]
fn the_goldens_hold_where_the_driver_is_taken_for_a_gpu() {
    examples().with(AS_GPU).run("check scenes --device gpu").exits(0).says(&["2 skipped"]);
}

#[test]
fn the_goldens_hold_on_another_rasteriser() {
    let styles = "scenes/gouraud.toml scenes/phong.toml scenes/stripes.toml scenes/bump.toml scenes/rim.toml scenes/texture.toml";
    examples()
        .with(SOFTPIPE)
        .run(&format!("check {styles} scenes/shaders scenes/canvas scenes/ssao/torus.toml --quiet"))
        .exits(0);
}

/// softpipe interprets shaders, which makes these scenes take minutes at their goldens' size.
#[test]
fn the_lighting_scenes_are_the_same_on_another_rasteriser() {
    let sandbox = examples();
    let check = "check scenes/light --size 64x48 --golden small";
    sandbox.run(&format!("{check} --update")).exits(0);
    sandbox.with(SOFTPIPE).run(check).exits(0).says(&["17 same"]);
}

#[test]
#[ignore = "takes minutes; .ci/run runs it"]
fn the_lighting_goldens_hold_on_another_rasteriser_at_full_size() {
    with_examples(Sandbox::on_all_cores()).with(SOFTPIPE).run("check scenes/light --quiet").exits(0);
}

#[test]
fn a_small_edit_to_any_shader_fails_a_golden() {
    let mut edits = [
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
        ("surface.frag", "tr_expose(color)", "tr_expose(min(color, 0.95))", "stripes"),
        ("surface.glsl", "+ q.y * B", "- q.y * B", "bump"),
        ("surface.vert", "v_additive[0] = front.additive", "v_additive[0] = front.additive * 0.8", "gouraud"),
        ("vertex.glsl", "v_uv = a_uv", "v_uv = a_uv + 0.002", "texture"),
        ("brdf.glsl", "alpha2 / (TR_PI", "1.5 * alpha2 / (TR_PI", "light/sun"),
        ("canvas.frag", "= tr_finished_color()", "= 0.97 * tr_finished_color()", "canvas/ripple"),
        ("canvas_fragment.glsl", "clamp(color.rgb,", "clamp(0.97 * color.rgb,", "canvas/ripple"),
        ("canvas.glsl", "(gl_FragCoord.xy -", "(1.02 * gl_FragCoord.xy -", "canvas/march"),
        ("canvas.vert", "a_position.xy + 0.5", "a_position.xy + 0.53", "canvas/ripple"),
        ("legacy.glsl", "texture(map, at);", "texture(map, at + 0.03);", "canvas/ripple"),
        ("caster.frag", "1.0 - clip.z / clip.w", "0.5 - clip.z / clip.w", "light/sun"),
        ("catcher.frag", "* fade *", "* fade * 0.9 *", "light/studio"),
        ("exposure.glsl", "color * tr_exposure", "color * tr_exposure * 0.93", "light/maps"),
        ("depth_peeling.frag", "vec4(gl_FragCoord.z)", "vec4(gl_FragCoord.z + 1e-5)", "light/opacity"),
        ("depth_peeling.glsl", "TR_DEPTH_EPSILON = 3e-7", "TR_DEPTH_EPSILON = 3e-1", "light/opacity"),
        ("pbr.glsl", "f0 = dielectric.rgb", "f0 = 1.5 * dielectric.rgb", "light/maps"),
        ("model_material.glsl", "root * root *", "1.5 * root * root *", "light/maps"),
        ("lobes/clearcoat.glsl", "= u_material.clearcoat;", "= 0.7 * u_material.clearcoat;", "light/finishes"),
        ("lobes/sheen.glsl", "= albedo * sheen.color", "= 0.7 * albedo * sheen.color", "light/finishes"),
        ("strokes.glsl", "return radius *", "return 1.3 * radius *", "wireframe"),
        ("shadows.glsl", "max(map.penumbra_scale * height,", "max(1.3 * map.penumbra_scale * height,", "light/sun"),
        ("ibl.glsl", "log2(alpha) + 8.0", "log2(alpha) + 8.5", "light/materials"),
        ("traced_light.glsl", "open * traced.a", "open * traced.a * 0.93", "light/studio"),
        ("transmission.glsl", "clear) * tr_background", "clear) * tr_background * 0.9", "light/glass"),
        ("capture.frag", "vec4(tr_captured, 1.0)", "vec4(1.05 * tr_captured, 1.0)", "light/own-shaders"),
        ("capture.glsl", "xyz / gl_Position.w", "xyz / gl_Position.w * 1.05", "light/own-shaders"),
        ("user_holes.glsl", "    tr_user_main();", "", "light/own-shaders"),
        ("llvmpipe.glsl", "gl_FragStencilRefARB = 0", "discard", "light/studio"),
        ("tone_map.glsl", "KNEE = 0.76", "KNEE = 0.6", "light/tone-maps"),
    ];
    edits.sort_unstable();
    let sandbox = examples();
    sandbox.copy("shaders", "shaders");
    assert_eq!(sandbox.files("shaders"), edits.map(|(file, ..)| file));
    for (file, from, to, scene) in edits {
        let original = String::from_utf8(sandbox.read(&format!("shaders/{file}"))).unwrap();
        assert!(original.contains(from), "{file}");
        sandbox.write(&format!("{file}.d/{file}"), original.replace(from, to));
        let outcome = sandbox.run(&format!("check scenes/{scene}.toml --shader-dir {file}.d --fail-fast"));
        // A missing golden has exit status 1 too.
        assert!(outcome.code == 1 && outcome.stderr.contains(": different"), "{file}: {}", outcome.stderr);
    }
}
