//! Passes that keep their picture from one frame to the next.

use crate::support::*;

/// A counts the frames. B copies A, which is drawn before it, and C, which is drawn after it and copies A too.
fn counters() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "common.glsl",
        "#define READ(channel) texelFetch(channel, ivec2(p), 0)\n#define MAIN void mainImage(out vec4 o, vec2 p)",
    );
    sandbox.write("a.frag", "MAIN { o = READ(iChannel0) + 1.0; }");
    sandbox.write("b.frag", "MAIN { o = vec4(READ(iChannel0).x, READ(iChannel1).x, iFrame, 0); }");
    sandbox.write("c.frag", "MAIN { o = READ(iChannel0); }");
    sandbox.write("image.frag", "MAIN { o = READ(iChannel0) / 255.0; }");
    sandbox.write(
        "scene.toml",
        "image.size = [40, 40]
        [canvas]
        source = 'image.frag'
        common = 'common.glsl'
        uniforms.iChannel0 = 'buffer:B'
        buffers.C = { source = 'c.frag', uniforms.iChannel0 = 'buffer:A' }
        buffers.B = { source = 'b.frag', uniforms = { iChannel0 = 'buffer:A', iChannel1 = 'buffer:C' } }
        buffers.A = { source = 'a.frag', uniforms.iChannel0 = 'buffer:A' }",
    );
    sandbox
}

#[test]
fn an_earlier_buffer_gives_this_frame_and_a_later_one_the_frame_before() {
    let sandbox = counters();
    for (options, expected) in
        [("", [1, 0, 0, 255]), ("--time 0.5", [31, 30, 30, 255]), ("--time 0.5 --tile-size 16", [31, 30, 30, 255])]
    {
        sandbox.run(&format!("scene.toml {options} -o out.png")).exits(0);
        assert_eq!(sandbox.image("out.png")[(35, 3)].0, expected, "{options}");
    }
}

#[test]
fn a_frame_does_not_depend_on_jobs_shards_or_order() {
    let sandbox = counters();
    for options in ["-j 1 -o one", "-j 2 -o two", "--shard 2/2 -o shards", "--shard 1/2 -o shards"] {
        sandbox.run(&format!("scene.toml --frames 6 {options}")).exits(0);
    }
    for folder in ["one", "two", "shards"] {
        for frame in 0..6 {
            assert_eq!(
                sandbox.image(&format!("{folder}/scene-000{frame}.png"))[(0, 0)].0,
                [frame + 1, frame, frame, 255]
            );
        }
    }
    sandbox.run("scene.toml --sweep image.time=1,0.1 -j 1 -o back").exits(0);
    assert_eq!(sandbox.image("back/scene-0.1.png")[(0, 0)].0, [7, 6, 6, 255]);
}

#[test]
fn glslviewers_buffers_and_the_sandboxs_backbuffer_run_from_one_file() {
    let sandbox = Sandbox::new();
    sandbox.write("viewer.frag", "uniform sampler2D u_buffer0; // 8x2
        uniform sampler2D u_doubleBuffer0;
        void main() {
        #if defined(BUFFER_0)
            gl_FragColor = texture2D(u_buffer0, vec2(0.5)) + 3.0;
        #elif defined(DOUBLE_BUFFER_0)
            gl_FragColor = texture2D(u_doubleBuffer0, vec2(0.5)) + 2.0;
        #else
            gl_FragColor = vec4(texture2D(u_buffer0, vec2(0.5)).x, texture2D(u_doubleBuffer0, vec2(0.5)).x, textureSize(u_buffer0, 0).x, 0) / 255.0;
        #endif
        }");
    sandbox.write(
        "back.frag",
        "uniform sampler2D backbuffer;\nvoid main() { gl_FragColor = texture2D(backbuffer, vec2(0.5)) + 4.0 / 255.0; }",
    );
    sandbox.run("viewer.frag back.frag --time 0.1 --size 4x4").exits(0);
    assert_eq!(sandbox.image("viewer.png")[(0, 0)].0, [3, 14, 8, 255]);
    assert_eq!(sandbox.image("back.png")[(0, 0)].0, [28, 28, 28, 255]);
}

#[test]
fn a_run_up_past_the_limit_is_refused() {
    counters().run("scene.toml --time 1e6").exits(2).says(&["scene.toml", "limit"]);
}
