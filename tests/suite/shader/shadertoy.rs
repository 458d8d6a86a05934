//! Shadertoy's exports.

use serde_json::{Value, json};

use crate::support::*;

fn image_pass(color: &str, inputs: Value) -> Value {
    json!({"type": "image", "inputs": inputs, "code": format!("void mainImage(out vec4 o, vec2 p) {{\n o = {color};\n}}")})
}

fn draw(sandbox: &Sandbox, passes: Value, options: &str) -> Outcome {
    sandbox.write("toy.json", json!({"Shader": {"renderpass": passes}}).to_string());
    sandbox.run(&format!("toy.json --size 4x4 {options}"))
}

#[test]
fn the_apis_json_and_the_sites_both_run_their_buffers_and_common_tab() {
    let forms =
        [json!({"channel": 1, "ctype": "buffer", "id": 258}), json!({"channel": 1, "type": "buffer", "id": "XsXGR8"})];
    for input in forms {
        let code = "void mainImage(out vec4 o, vec2 p) { o = texelFetch(iChannel1, ivec2(p), 0) + STEP; }";
        let passes = json!([
            image_pass("texelFetch(iChannel1, ivec2(p), 0) / 255.", json!([input])),
            {"type": "buffer", "inputs": [input], "outputs": [{"id": input["id"]}], "code": code},
            {"type": "common", "code": "const vec4 STEP = vec4(1, 2, 3, 4);"},
            {"type": "sound", "code": "vec2 mainSound(int s, float t) { return vec2(0); }"},
        ]);
        let sandbox = Sandbox::new();
        draw(&sandbox, passes, "--time 0.15").exits(0).says(&["sound pass"]);
        assert_eq!(sandbox.image("toy.png")[(0, 0)].0, [10, 20, 30, 255]);
    }
}

#[test]
fn a_cube_pass_is_read_by_direction() {
    let input = json!({"channel": 0, "ctype": "cubemap", "id": 41, "sampler": {"filter": "linear"}});
    let code = "void mainCubemap(out vec4 o, vec2 p, vec3 from, vec3 ray) { o = vec4(0.5 + 0.5 * ray, 1); }";
    let passes =
        json!([image_pass("texture(iChannel0, vec3(-2, 3, 6))", json!([input])), {"type": "cubemap", "code": code}]);
    let sandbox = Sandbox::new();
    draw(&sandbox, passes, "").exits(0);
    assert_near(sandbox.image("toy.png")[(0, 0)].0, [91, 182, 237, 255], 1);
}

#[test]
fn a_medium_beside_the_export_is_sampled_as_it_says_and_a_missing_one_gets_a_stand_in() {
    let sandbox = Sandbox::new();
    let passes = |sampler: Value| {
        let input = json!({"channel": 0, "ctype": "texture", "src": "/media/a/mine.png", "sampler": sampler});
        json!([image_pass("texture(iChannel0, vec2(0.5, 1.3))", json!([input]))])
    };
    draw(&sandbox, passes(json!({})), "").exits(0).says(&["mine.png", "stand-in"]);
    // White above grey.
    sandbox.save("mine.png", image::GrayImage::from_raw(1, 2, vec![255, 128]).unwrap());
    for (wrap, vflip, srgb, expected) in [
        ("repeat", "true", "false", 128),
        ("clamp", "true", "false", 255),
        ("repeat", "false", "false", 255),
        ("repeat", "true", "true", 55),
    ] {
        let outcome =
            draw(&sandbox, passes(json!({"filter": "nearest", "wrap": wrap, "vflip": vflip, "srgb": srgb})), "-q");
        assert_eq!(outcome.stderr, "");
        assert_eq!(sandbox.image("toy.png")[(0, 0)][0], expected, "{wrap} {vflip} {srgb}");
    }
}

#[test]
fn a_list_gives_a_picture_and_a_golden_for_each_shader() {
    let shader = |id: &str, color: &str| json!({"info": {"id": id}, "renderpass": [image_pass(color, json!([]))]});
    let sandbox = Sandbox::new();
    sandbox
        .write("all.json", json!([shader("red", "vec4(1, 0, 0, 1)"), shader("blue", "vec4(0, 0, 1, 1)")]).to_string());
    sandbox.run("all.json --size 4x4 -o out").exits(0);
    assert_eq!(sandbox.image("out/all-red.png")[(0, 0)].0, [255, 0, 0, 255]);
    assert_eq!(sandbox.image("out/all-blue.png")[(0, 0)].0, [0, 0, 255, 255]);
    sandbox.run("check all.json --size 4x4 --update").exits(0);
    sandbox.run("check all.json --size 4x4").exits(0);
}

#[test]
fn an_error_names_the_tab_and_quotes_the_authors_line() {
    let sandbox = Sandbox::new();
    let passes = json!([{"type": "common", "code": "// one\n// two\n"}, image_pass("oops", json!([]))]);
    draw(&sandbox, passes, "").exits(2).says(&["toy.json (Image):2", "o = oops;"]);
    sandbox.write("other.json", "{\"name\": 1}");
    sandbox.run("other.json").exits(2).says(&["other.json", "not a Shadertoy export"]);
}
