//! Broken surroundings: no driver, no room, no reader, no home, and being killed.

use crate::support::*;

#[test]
#[cfg(target_os = "linux")]
fn no_driver_is_exit_3_with_the_packages_to_install() {
    let no_vendor = Sandbox::on_all_cores().with(("__EGL_VENDOR_LIBRARY_FILENAMES", "/nonexistent"));
    let no_driver = Sandbox::on_all_cores().with(("GALLIUM_DRIVER", "nonexistent"));
    // An empty file that the loader finds first stands in for a missing libEGL.
    let no_library = Sandbox::on_all_cores().with(("LD_LIBRARY_PATH", "."));
    ["libEGL.so.1", "libEGL.so"].iter().for_each(|name| no_library.write(name, ""));
    for sandbox in [no_vendor, no_driver, no_library] {
        for arguments in ["", "info", "--frames 50"] {
            sandbox.run(arguments).exits(3).says(&["libegl-mesa0", "Fedora", "Alpine"]);
        }
        sandbox.save("a.png", noise(4, 4, 1));
        sandbox.run("compare a.png a.png").exits(0);
        sandbox.run("--texture missing.png").exits(2);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn output_that_cannot_be_written_is_exit_3_and_spoils_nothing() {
    let sandbox = Sandbox::on_all_cores().with(("MESA_SHADER_CACHE_DISABLE", "true"));
    sandbox.run("--size 64x48 -o /dev/full").exits(3).says(&["/dev/full", "no space", "free some"]);
    sandbox.shell("torus-render --size 64x48 -o - > /dev/full").exits(3);
    sandbox.write("out.png", "earlier");
    sandbox.run("--size 64x48 -o out.png/inner.png").exits(3).says(&["out.png/inner.png"]);
    sandbox.shell("ulimit -f 4; torus-render -o out.png").exits(3).says(&["out.png"]);
    assert_eq!((sandbox.read("out.png"), sandbox.files(".")), (b"earlier".to_vec(), vec!["out.png".to_owned()]));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for arguments in ["-o -", "--frames 9 --size 8x8 -o -", "schema", "--frames 500 --size 8x8 --json -o frames"] {
        let sandbox = Sandbox::on_all_cores();
        let mut child =
            sandbox.command(BINARY).args(arguments.split(' ')).stdout(std::io::pipe().unwrap().1).spawn().unwrap();
        child.stdin.take();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), ""), "{arguments}");
        assert!(sandbox.files("frames").len() < 500);
    }
}

#[test]
#[cfg(unix)]
fn a_killed_or_interrupted_run_leaves_only_whole_pictures() {
    for signal in ["INT", "TERM", "KILL"] {
        let sandbox = Sandbox::on_all_cores();
        let mut child =
            sandbox.command(BINARY).args(["--frames", "5000", "--size", "500x400", "-q", "-o", "out"]).spawn().unwrap();
        while sandbox.files("out").iter().filter(|name| name.ends_with(".png")).count() < 3 {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        sandbox.shell(&format!("kill -{signal} {}", child.id())).exits(0);
        assert_eq!(child.wait().unwrap().code(), (signal != "KILL").then_some(130));
        for name in sandbox.files("out").iter().filter(|name| signal != "KILL" || !name.starts_with('.')) {
            assert_eq!(sandbox.image(&format!("out/{name}")).dimensions(), (500, 400));
        }
    }
}

#[test]
#[cfg(unix)]
fn an_output_that_is_also_an_input_is_refused() {
    let sandbox = Sandbox::on_all_cores();
    sandbox.save("b.png", noise(4, 4, 1));
    sandbox.save("c.png", noise(4, 4, 2));
    sandbox.write("a.toml", "material.texture = 'b.png'");
    sandbox.write("b.toml", "");
    sandbox.write("m.obj", "mtllib m.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3");
    sandbox.write("m.mtl", "newmtl m\nmap_Kd b.png");
    std::os::unix::fs::symlink("b.png", sandbox.path("link.png")).unwrap();
    for arguments in [
        "a.toml -o ./b.png",
        "a.toml -o link.png",
        "a.toml b.toml",
        "a.toml -o a.toml",
        "a.toml --sheet b.png",
        "--model m.obj -o b.png",
        "--model m.obj --sheet b.png",
        "normal-map b.png -o b.png",
        "compare b.png c.png --diff b.png",
        "check a.toml --junit a.toml",
    ] {
        sandbox.run(arguments).exits(2).says(&["both an input and an output"]);
        assert_eq!(sandbox.image("b.png"), noise(4, 4, 1));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn it_needs_no_home_and_no_display() {
    let expected = render("", "--size 40x30");
    // Cargo may be running this on a Mesa that only these lead to.
    let bare = "-i PATH=$PATH $(env | grep -E '^(LD_LIBRARY_PATH|LIBGL_DRIVERS_PATH|__EGL_VENDOR_LIBRARY_DIRS)=')";
    for setting in ["-u HOME", "HOME=/proc", "DISPLAY=:97 WAYLAND_DISPLAY=nowhere", bare] {
        let sandbox = Sandbox::on_all_cores();
        sandbox.shell(&format!("env {setting} torus-render --device software --size 40x30")).exits(0);
        assert_eq!(sandbox.image("torus.png"), expected);
    }
}

#[test]
fn a_newcomers_near_misses_are_told_the_way() {
    let sandbox = Sandbox::on_all_cores();
    sandbox.write("download/car.obj", crate::model::loading::cube_obj(0.0));
    sandbox.write("car.blend", b"BLENDER-v402\0");
    sandbox.write("car.rar", b"Rar!\x1a\x07\0");
    sandbox.run("download").exits(2).says(&["download/car.obj", "--include '*.obj'"]);
    sandbox.run("car.blend").exits(2).says(&["car.blend", "export it as glTF"]);
    sandbox.run("car.rar").exits(2).says(&["car.rar", "unpack it"]);
    sandbox.run("--set azimuth=30").exits(2).says(&["`camera.azimuth`"]);
    sandbox.run("--set uniforms.speed=2").exits(2).says(&["`canvas.uniforms` or `material.uniforms`"]);
    sandbox.run("--frames 2 -o spin.mp4").exits(2).says(&["ffmpeg"]);
    sandbox.write("scene.blend", "image.size = [8, 8]");
    sandbox.run("scene.blend").exits(0);
}
