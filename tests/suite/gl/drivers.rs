//! Choosing a driver, and what must hold on every one.

use crate::support::*;

/// A machine whose first EGL vendor is a GPU that lacks OpenGL 3.3.
fn behind_an_old_gpu() -> Sandbox {
    let usual = std::env::var("__EGL_VENDOR_LIBRARY_DIRS").unwrap_or("/usr/share/glvnd/egl_vendor.d".into());
    let mut sandbox = Sandbox::on_all_cores().with(("__EGL_VENDOR_LIBRARY_DIRS", &format!("vendors:{usual}")));
    sandbox.chooses_driver = true;
    sandbox.copy("tests/fixtures/old-gpu.c", "gpu.c");
    sandbox.shell("cc -shared -fPIC gpu.c -o gpu.so").exits(0);
    sandbox.write(
        "vendors/10_gpu.json",
        r#"{"file_format_version": "1.0.0", "ICD": {"library_path": "PATH"}}"#
            .replace("PATH", sandbox.path("gpu.so").to_str().unwrap()),
    );
    sandbox.write("a.toml", "image.size = [8, 6]\nanimation.frames = 2");
    sandbox
}

#[test]
#[cfg(target_os = "linux")]
fn software_means_mesa_even_when_another_vendor_comes_first() {
    let sandbox = behind_an_old_gpu();
    for arguments in ["a.toml --device software", "check a.toml --update"] {
        sandbox.run(arguments).exits(0);
        assert!(!sandbox.path("asked").exists(), "{arguments}");
    }
    sandbox.run("a.toml --device gpu").exits(3);
    assert!(sandbox.path("asked").exists());
}

#[test]
#[cfg(target_os = "linux")]
fn auto_falls_back_to_software_when_the_gpu_lacks_opengl_3_3() {
    let sandbox = behind_an_old_gpu();
    assert_eq!(sandbox.run("info --json").exits(0).json()[0]["device"], "software");
    assert!(sandbox.path("asked").exists());
    assert_eq!(sandbox.render("", "--size 40x30"), render("", "--size 40x30"));
}

#[test]
fn check_warns_when_it_lands_on_a_gpu_unasked() {
    let sandbox = Sandbox::on_all_cores().with(AS_GPU);
    sandbox.write("a.toml", "image.size = [8, 6]");
    sandbox.run("check a.toml --update").exits(0).says(&["warning", "SomeGPU"]);
    assert!(!sandbox.run("check a.toml --device gpu").exits(0).stderr.contains("warning"));
    sandbox.run("a.toml --device software").exits(3).says(&["SomeGPU"]);
}

#[test]
#[cfg(unix)]
fn a_mirror_looks_the_same_on_a_gpu_and_under_a_far_plane_that_cuts_nothing() {
    let sandbox = Sandbox::on_all_cores();
    sandbox.run("--style reflect -o software.png").exits(0);
    sandbox.shell("force_gl_renderer=SomeGPU torus-render --style reflect --device gpu -o gpu.png").exits(0);
    sandbox.run("--style reflect --set camera.far=1000 -o far.png").exits(0);
    sandbox.run("compare software.png gpu.png").exits(0);
    sandbox.run("compare software.png far.png").exits(0);
}

/// A floor of fine stripes that run into the distance, with these keys in its texture.
fn striped_floor(keys: &str) -> image::RgbaImage {
    let sandbox = Sandbox::on_all_cores();
    sandbox.save("t.png", image::GrayImage::from_fn(64, 64, |x, _| [if x % 32 < 16 { 0 } else { 255 }].into()));
    let scene = format!(
        "torus = false\nimage.size = [96, 64]\ncamera = {{ eye = [0, -19, 1], target = [0, -15, 0], fov = 45 }}\n\
         [plane]\nsize = 40\nmaterial = {{ shading = 'unlit', texture = {{ source = 't.png', repeat = 16, {keys} }} }}"
    );
    sandbox.render(&scene, "")
}

/// The mean of a row's middle, and how far its values lie from that.
fn mean_and_spread(picture: &image::RgbaImage, row: u32) -> (f64, f64) {
    let values: Vec<f64> = (24..72).map(|x| picture[(x, row)][0].into()).collect();
    let mean = values.iter().sum::<f64>() / 48.0;
    (mean, values.iter().map(|value| (value - mean).abs()).sum::<f64>() / 48.0)
}

#[test]
fn anisotropy_keeps_a_slanted_texture_sharper_wherever_the_driver_has_it() {
    let has_it = Sandbox::on_all_cores().run("info --json").exits(0).json()[0]["max_anisotropy"].as_u64().unwrap() > 1;
    let [(_, plain), (_, sharp)] =
        ["anisotropy = 1", "anisotropy = 16"].map(|keys| mean_and_spread(&striped_floor(keys), 18));
    assert_eq!(sharp > plain + 30.0, has_it, "{plain} against {sharp}");
}

#[test]
fn the_drivers_mip_chain_fades_a_pattern_to_its_mean() {
    let (mean, spread) = mean_and_spread(&striped_floor("mipmaps = 'driver'"), 16);
    assert!((mean - 127.5).abs() < 4.0 && spread < 2.0, "{mean} and {spread}");
    assert!(mean_and_spread(&striped_floor("min_filter = 'linear'"), 16).1 > 80.0);
}
