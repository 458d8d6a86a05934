//! A folder to run the binary in, and measures of pictures.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use image::{DynamicImage, Rgba32FImage, RgbaImage};

pub const BINARY: &str = env!("CARGO_BIN_EXE_torus-render");
pub const BACKGROUND: [u8; 4] = [0x33, 0x33, 0x33, 255];
pub const SOFTPIPE: (&str, &str) = ("GALLIUM_DRIVER", "softpipe");

/// Makes Mesa's software driver pass for a GPU.
pub const AS_GPU: (&str, &str) = ("force_gl_renderer", "SomeGPU");

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// How many times their usual length the seeded property tests run.
pub fn rounds() -> u64 {
    std::env::var("TORUS_RENDER_TEST_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap())
}

pub struct Outcome {
    pub code: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Outcome {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}", self.stderr);
        assert!(!self.stderr.contains("panicked"), "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, words: &[&str]) -> Self {
        // The tests write paths with slashes, and Windows prints them with backslashes.
        let portable = |text: &str| if cfg!(windows) { text.replace('\\', "/") } else { text.to_owned() };
        for word in words {
            assert!(portable(&self.stderr).contains(&portable(word)), "no {word:?} in: {}", self.stderr);
        }
        self
    }

    pub fn text(&self) -> String {
        String::from_utf8(self.stdout.clone()).unwrap()
    }

    pub fn json(&self) -> Vec<serde_json::Value> {
        self.text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// The tests' tolerances are those of Mesa's software drivers, so on a machine with a GPU they ask for those.
static HAS_GPU: LazyLock<bool> =
    LazyLock::new(|| Command::new(BINARY).args(["info", "--device", "gpu"]).output().unwrap().status.success());

/// The core that this thread last ran on, which the scheduler chose among those allowed. Only Linux tells.
fn current_core() -> Option<String> {
    // Wine shows the host's /proc too, but has no taskset.
    if cfg!(windows) {
        return None;
    }
    let status = fs::read_to_string("/proc/thread-self/stat").ok()?;
    Some(status.rsplit_once(')')?.1.split_whitespace().nth(36)?.to_owned())
}

pub struct Sandbox {
    /// The program chooses its driver as it would for a user, even on a machine with a GPU.
    pub chooses_driver: bool,
    saves_cpu: bool,
    folder: tempfile::TempDir,
    environment: Vec<(String, String)>,
}

impl Sandbox {
    /// Most of a test's CPU time goes on compiling shaders. So the program runs without LLVM's optimiser, and on one
    /// core, where no second worker or warm-up process compiles the same shaders again. Neither changes a pixel.
    pub fn new() -> Self {
        Self { saves_cpu: true, ..Self::on_all_cores() }
    }

    /// The program runs as it does for a user. This is for tests of code that uses threads or processes.
    pub fn on_all_cores() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self { chooses_driver: false, saves_cpu: false, folder, environment: Vec::new() }
    }

    pub fn with(mut self, (name, value): (&str, &str)) -> Self {
        self.environment.push((name.into(), value.into()));
        self
    }

    /// Builds a C file of `tests/fixtures`, and loads it into every program that is run from here on.
    pub fn preloading(self, fixture: &str) -> Self {
        let source = repository(&format!("tests/fixtures/{fixture}"));
        self.shell(&format!("cc -shared -fPIC '{}' -o .preloaded.so -ldl", source.display())).exits(0);
        let library = self.path(".preloaded.so");
        self.with(("LD_PRELOAD", library.to_str().unwrap()))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    /// Copies a file or folder of the repository in.
    pub fn copy(&self, from: &str, to: &str) {
        let (from, mut to) = (repository(from), self.path(to));
        if to.is_dir() {
            to.push(from.file_name().unwrap());
        }
        copy_tree(&from, &to);
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn save(&self, name: &str, image: impl Into<DynamicImage>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        image.into().save(self.path(name)).unwrap();
    }

    #[track_caller]
    pub fn image(&self, name: &str) -> RgbaImage {
        image::open(self.path(name)).unwrap().into_rgba8()
    }

    /// Every file under a folder, hidden ones too, sorted.
    pub fn files(&self, folder: &str) -> Vec<String> {
        let mut names = Vec::new();
        for entry in fs::read_dir(self.path(folder)).into_iter().flatten().flatten() {
            let name = entry.file_name().into_string().unwrap();
            match entry.path().is_dir() {
                true => {
                    names.extend(self.files(&format!("{folder}/{name}")).iter().map(|inner| format!("{name}/{inner}")))
                }
                false => names.push(name),
            }
        }
        names.sort();
        names
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        if self.saves_cpu {
            if let Some(core) = current_core() {
                command = Command::new("taskset");
                command.args(["--cpu-list", &core, program]);
            }
            command.env("GALLIVM_PERF", "nopt").env("LP_NUM_THREADS", "0");
        }
        let mut search_path = vec![Path::new(BINARY).parent().unwrap().to_owned()];
        search_path.extend(std::env::split_paths(&std::env::var_os("PATH").unwrap()));
        command.current_dir(self.folder.path()).env("PATH", std::env::join_paths(search_path).unwrap());
        command.env_remove("TORUS_RENDER_SHADER_DIR").env_remove("TORUS_RENDER_TEXTURE_DIR");
        if *HAS_GPU && !self.chooses_driver {
            command.env("LIBGL_ALWAYS_SOFTWARE", "1");
        }
        command.envs(self.environment.clone()).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// `arguments` are split at spaces.
    pub fn run(&self, arguments: &str) -> Outcome {
        self.pipe(arguments, "")
    }

    pub fn pipe(&self, arguments: &str, stdin: &str) -> Outcome {
        finish(self.command(BINARY).args(arguments.split_whitespace()), stdin)
    }

    /// Runs a shell script, with `torus-render` on its path.
    pub fn shell(&self, script: &str) -> Outcome {
        finish(self.command("bash").args(["-ec", script]), "")
    }

    #[track_caller]
    pub fn render(&self, scene: &str, arguments: &str) -> RgbaImage {
        image::load_from_memory(&self.pipe(&format!("- -o - {arguments}"), scene).exits(0).stdout).unwrap().into_rgba8()
    }

    #[track_caller]
    pub fn render_floats(&self, scene: &str, arguments: &str) -> Rgba32FImage {
        self.pipe(&format!("- -o floats.exr {arguments}"), scene).exits(0);
        let blank = |size: exr::math::Vec2<usize>, _: &_| Rgba32FImage::new(size.x() as u32, size.y() as u32);
        let set = |image: &mut Rgba32FImage, at: exr::math::Vec2<usize>, (r, g, b, a): (f32, f32, f32, f32)| {
            image[(at.x() as u32, at.y() as u32)].0 = [r, g, b, a];
        };
        exr::prelude::read_first_rgba_layer_from_file(self.path("floats.exr"), blank, set)
            .unwrap()
            .layer_data
            .channel_data
            .pixels
    }

    /// Expects exit 2 with all these words, and no picture.
    #[track_caller]
    pub fn refuses(&self, scene: impl AsRef<[u8]>, words: &[&str]) {
        self.write("bad.toml", scene);
        self.run("bad.toml").exits(2).says(&["bad.toml"]).says(words);
        assert!(!self.path("bad.png").exists());
    }
}

fn copy_tree(from: &Path, to: &Path) {
    if !from.is_dir() {
        fs::copy(from, to).unwrap();
        return;
    }
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap() {
        let name = entry.unwrap().file_name();
        copy_tree(&from.join(&name), &to.join(&name));
    }
}

fn finish(command: &mut Command, stdin: &str) -> Outcome {
    let mut child = command.spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || pipe.write_all(stdin.as_bytes()));
        child.wait_with_output().unwrap()
    });
    Outcome {
        code: output.status.code().unwrap_or(-1),
        stdout: output.stdout,
        stderr: String::from_utf8_lossy(&output.stderr).into(),
    }
}

#[track_caller]
pub fn render(scene: &str, arguments: &str) -> RgbaImage {
    Sandbox::new().render(scene, arguments)
}

/// A scene of a black, unlit plane that fills the picture, with these keys in its texture.
pub fn card([width, height]: [u32; 2], texture: &str) -> String {
    format!(
        "torus = false\nimage = {{ size = [{width}, {height}], samples = 1 }}\n\
         camera = {{ eye = [0, 0, 1], projection = 'orthographic', height = {height} }}\n\
         [plane]\nsize = 1\nscale = [{width}, {height}, 1]\n\
         material = {{ shading = 'unlit', color = 'black', texture = {{ {texture} }} }}\n"
    )
}

/// The sRGB curve, from a value to light.
pub fn to_light(value: f64) -> f64 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

pub fn noise(width: u32, height: u32, seed: u64) -> RgbaImage {
    let mut random = fastrand::Rng::with_seed(seed);
    RgbaImage::from_fn(width, height, |_, _| [random.u8(..), random.u8(..), random.u8(..), 255].into())
}

pub fn plain(width: u32, height: u32, color: [u8; 4]) -> RgbaImage {
    RgbaImage::from_pixel(width, height, color.into())
}

#[track_caller]
pub fn worst_difference(a: &RgbaImage, b: &RgbaImage) -> u8 {
    assert_eq!(a.dimensions(), b.dimensions());
    a.iter().zip(b.iter()).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}

/// Over the colour channels.
#[track_caller]
pub fn mean_difference(a: &RgbaImage, b: &RgbaImage) -> f64 {
    assert_eq!(a.dimensions(), b.dimensions());
    a.iter().zip(b.iter()).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / (0.75 * a.len() as f64)
}

#[track_caller]
pub fn assert_near(actual: [u8; 4], expected: [u8; 4], tolerance: u8) {
    assert!(actual.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= tolerance), "{actual:?} is not {expected:?}");
}

/// The first and last columns and rows that are not background: left, top, right, bottom.
pub fn extent(image: &RgbaImage) -> [u32; 4] {
    let drawn = image.enumerate_pixels().filter(|(.., pixel)| pixel.0 != BACKGROUND);
    drawn.fold([u32::MAX, u32::MAX, 0, 0], |[l, t, r, b], (x, y, _)| [l.min(x), t.min(y), r.max(x), b.max(y)])
}

/// Whole inside the picture, and not lost in it.
#[track_caller]
pub fn assert_framed(image: &RgbaImage) {
    let ([left, top, right, bottom], (width, height)) = (extent(image), image.dimensions());
    assert!(left > 0 && top > 0 && right < width - 1 && bottom < height - 1, "cropped: {:?}", extent(image));
    assert!(
        left < right && (2 * (right - left) > width || 2 * (bottom - top) > height),
        "too small: {:?}",
        extent(image)
    );
}
