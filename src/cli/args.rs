//! The command line's grammar. Doc comments here are the help text.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};

use super::scene_options::SceneOptions;
use crate::batch::Shard;
use crate::gl::{Api, ContextRequest, DriverChoice, Preference};
use crate::output::Compression;
use crate::scene::{IgnoredBox, Metric};

const EXAMPLES: &str = "\
Examples:
  torus-render --studio -o out.png
  torus-render --style bump -o out.png
  torus-render scene.toml --set torus.minor_radius=0.8
  torus-render models --thumbnail -o thumbs
  torus-render part.fbx --thumbnail --turntable -o part.gif
  torus-render chair.glb --studio --views 100 -o chair
  torus-render --style all --size 400x300 --sheet styles.png
  torus-render wave.frag --watch -o wave.png
  torus-render --frames 60 -o spin.apng
  torus-render scenes -o pictures
  torus-render check scenes --report report.html

Exit status:
  0 done, or the pictures are the same
  1 the pictures differ, or a golden is missing or orphaned
  2 bad usage or input
  3 no usable OpenGL, a driver failure, out of memory or time, or output that cannot be written";

/// Renders scenes, models and shaders with headless OpenGL, and checks them against golden pictures.
#[derive(Parser)]
#[command(name = "torus-render", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
#[command(args_override_self = true, max_term_width = 110)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub render: Render,
}

#[derive(Subcommand)]
pub enum Command {
    /// Render scenes and compare them with their goldens (baseline pictures)
    Check(Box<CheckArgs>),
    /// Compare two pictures, or two folders of them
    Compare(Compare),
    /// Print a scene with every default filled in
    Scene {
        /// A scene file, a PNG that this program drew, or - for standard input
        #[arg(value_name = "SCENE|PNG")]
        path: Option<PathBuf>,
        #[command(flatten)]
        scene: Box<SceneOptions>,
    },
    /// Make a normal map: from a height map, or of round studs
    NormalMap(NormalMap),
    /// Describe the OpenGL driver
    Info {
        #[command(flatten)]
        context: ContextOptions,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Print the JSON Schema of scene files
    Schema,
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

#[derive(Args)]
pub struct Render {
    /// Scenes, models, shaders, folders of scenes, or - for stdin [default: a torus]
    #[arg(value_name = "SCENE|DIR")]
    pub scenes: Vec<PathBuf>,
    /// A .png, .jpg, .webp, .exr, .apng or .gif file, a folder, a pattern, or -
    #[arg(short, long, value_name = "PATH", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// Write a labelled contact sheet; add -o to keep the single pictures too
    #[arg(long, value_name = "F.png", help_heading = "Output")]
    pub sheet: Option<PathBuf>,
    /// How hard to compress PNGs
    #[arg(long, value_name = "LEVEL", default_value = "fast", help_heading = "Output")]
    pub compression: Compression,
    /// Leave the scene and the driver's name out of the PNG
    #[arg(long, help_heading = "Output")]
    pub no_metadata: bool,
    /// Keep the pictures that already exist, to resume a run
    #[arg(long, help_heading = "Output")]
    pub skip_existing: bool,
    /// Draw N views from above and all round, and write their cameras to transforms.json
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=crate::limits::PICTURES as i64))]
    #[arg(conflicts_with_all = ["cameras", "stream", "watch"], help_heading = "Output")]
    pub views: Option<u32>,
    /// Draw the views of a NeRF or nerfstudio transforms.json
    #[arg(long, value_name = "FILE", conflicts_with_all = ["stream", "watch"], help_heading = "Output")]
    pub cameras: Option<PathBuf>,
    #[command(flatten)]
    pub scene: SceneOptions,
    #[command(flatten)]
    pub run: Run,
    /// Read JSON jobs from standard input, one on each line, and print a JSON result for each
    #[arg(long, conflicts_with_all = ["scenes", "output", "sheet", "shard"], help_heading = "Run")]
    pub stream: bool,
    /// Keep running, and draw again whenever a file changes
    #[arg(long, conflicts_with_all = ["stream", "sheet", "skip_existing"], help_heading = "Run")]
    pub watch: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Run")]
pub struct Run {
    /// Files to draw in a folder, as in '*.glb'; repeatable [default: *.toml]
    ///
    /// With --thumbnail, the default is every model as well.
    #[arg(long, value_name = "GLOB", value_parser = pattern)]
    pub include: Vec<glob::Pattern>,
    /// Pictures drawn at once [default: by the number of cores]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Split the pictures into N shards and draw only the Kth, counted from 1
    #[arg(long, value_name = "K/N")]
    pub shard: Option<Shard>,
    /// Stop at the first failure
    #[arg(long)]
    pub fail_fast: bool,
    /// Fail a picture that takes longer than this, and go on with the rest
    #[arg(long, value_name = "SECONDS", value_parser = duration, allow_negative_numbers = true)]
    pub timeout: Option<Duration>,
    /// Print a line of JSON for each picture
    #[arg(long)]
    pub json: bool,
    /// Print only warnings and failures
    #[arg(short, long)]
    pub quiet: bool,
    /// Print the time that each stage took
    #[arg(long)]
    pub timings: bool,
    #[command(flatten)]
    pub context: ContextOptions,
    /// A folder whose files replace the built-in shaders by name [env: TORUS_RENDER_SHADER_DIR]
    #[arg(long, value_name = "DIR")]
    pub shader_dir: Option<PathBuf>,
    /// Another folder to search for textures; may be repeated [env: TORUS_RENDER_TEXTURE_DIR]
    #[arg(long, value_name = "DIR")]
    pub texture_dir: Vec<PathBuf>,
    /// Another folder to search for a shader's includes; may be repeated
    #[arg(short = 'I', long, value_name = "DIR")]
    pub include_dir: Vec<PathBuf>,
    /// Let a model or a shader read only what lies under its own folder, a --texture-dir or an -I
    #[arg(long)]
    pub confine: bool,
    /// Draw about PIXELS x PIXELS pixels at once; smaller takes less memory. `check` ignores it
    #[arg(long, value_name = "PIXELS", default_value_t = crate::render::TILE_SIZE, value_parser = clap::value_parser!(u32).range(16..=8192))]
    pub tile_size: u32,
}

#[derive(Args)]
pub struct ContextOptions {
    /// Whether a GPU or the CPU draws [default: auto; for check, software where there is one]
    #[arg(long)]
    pub device: Option<Preference>,
    /// The kind of context [default: gl, and gles where there is none]
    #[arg(long)]
    pub api: Option<Api>,
    /// Whether the system's driver draws, or the one that came with the program
    #[arg(long, default_value = "auto", env = "TORUS_RENDER_DRIVER")]
    pub driver: DriverChoice,
}

impl ContextOptions {
    pub fn request(&self, default: Preference) -> ContextRequest {
        ContextRequest { device: self.device.unwrap_or(default), api: self.api, driver: self.driver }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Verdict and reports")]
pub struct Verdict {
    /// How a difference is measured [default: coherent]
    #[arg(long)]
    pub metric: Option<Metric>,
    /// The highest score that passes [default: 0.1 for coherent and strict, 0 for exact, 0.02 for flip]
    #[arg(long, value_name = "SCORE", value_parser = non_negative, allow_negative_numbers = true)]
    pub threshold: Option<f64>,
    /// Leave a box out of the comparison, in pixels from the top-left; may be repeated
    #[arg(long, value_name = "X,Y,W,H")]
    pub ignore: Vec<IgnoredBox>,
    /// Leave out of the comparison the pixels that are white in this picture
    #[arg(long, value_name = "M.png")]
    pub mask: Option<PathBuf>,
    /// Write a self-contained HTML report
    #[arg(long, value_name = "F.html")]
    pub report: Option<PathBuf>,
    /// Write a JUnit XML report
    #[arg(long, value_name = "F.xml")]
    pub junit: Option<PathBuf>,
    /// Write a short Markdown table of the failures and their causes
    #[arg(long, value_name = "F.md")]
    pub summary: Option<PathBuf>,
}

#[derive(Args)]
#[command(args_override_self = true)]
pub struct CheckArgs {
    /// Scenes, models, shaders, or folders of scenes
    #[arg(value_name = "SCENE|DIR", required = true)]
    pub scenes: Vec<PathBuf>,
    /// The folder of goldens, which mirrors the scenes' paths
    #[arg(long, value_name = "DIR", default_value = "golden")]
    pub golden: PathBuf,
    /// The root folder of the scenes: DIR/a/b.toml has the golden a/b.png [default: found from the existing goldens,
    /// or else the argument's folder]
    #[arg(long, value_name = "DIR")]
    pub suite: Option<PathBuf>,
    /// Rewrite the goldens that fail or are missing
    #[arg(long)]
    pub update: bool,
    /// Remove orphaned goldens, which no scene draws any more
    #[arg(long)]
    pub prune: bool,
    /// Where the actual and diff pictures of failures go
    #[arg(long, value_name = "DIR", default_value = "check-failures")]
    pub failures: PathBuf,
    #[command(flatten)]
    pub verdict: Verdict,
    #[command(flatten)]
    pub scene: SceneOptions,
    #[command(flatten)]
    pub run: Run,
}

#[derive(Args)]
pub struct Compare {
    /// The picture that is known to be right, or a folder of them
    pub expected: PathBuf,
    /// The picture to judge, or a folder of them
    pub actual: PathBuf,
    /// Write a picture that shows where they differ; for two folders, a folder of them
    #[arg(long, value_name = "F.png")]
    pub diff: Option<PathBuf>,
    /// Print a line of JSON for each pair
    #[arg(long)]
    pub json: bool,
    /// Print only failures
    #[arg(short, long)]
    pub quiet: bool,
    /// Pairs compared at once [default: by the number of cores]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    pub verdict: Verdict,
}

#[derive(Args)]
pub struct NormalMap {
    /// A height map, in which white is high; without one, the map is four round studs
    #[arg(value_name = "HEIGHT_IMAGE")]
    pub heights: Option<PathBuf>,
    /// The PNG to write, or - for standard output
    #[arg(short, long, value_name = "F.png")]
    pub output: PathBuf,
    /// The stud map's side in texels
    #[arg(long, default_value_t = 256, conflicts_with = "heights", value_parser = clap::value_parser!(u32).range(2..=i64::from(crate::limits::SIDE)))]
    pub size: u32,
    /// A stud's radius in texels [default: an eighth of the size]
    #[arg(long, conflicts_with = "heights", value_parser = non_negative, allow_negative_numbers = true)]
    pub radius: Option<f64>,
    /// The height of white above black, in texels [default: 8]
    #[arg(long, requires = "heights", value_parser = non_negative, allow_negative_numbers = true)]
    pub depth: Option<f64>,
}

fn non_negative(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|number| (0.0..=crate::limits::MAGNITUDE).contains(number))
        .ok_or("expected a number, 0 or more")
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let seconds = non_negative(text).ok().filter(|&seconds| seconds > 0.0);
    seconds.map(Duration::from_secs_f64).ok_or("expected a number of seconds above 0")
}

fn pattern(text: &str) -> Result<glob::Pattern, String> {
    if text.contains('{') && text.contains(',') {
        return Err("braces such as {a,b} are not supported; give --include once for each".into());
    }
    glob::Pattern::new(text.trim_start_matches("./")).map_err(|error| error.msg.into())
}
