//! The small commands.

use std::path::Path;

use clap::CommandFactory;

use super::args::{Cli, NormalMap};
use super::console::print;
use super::scene_options::SceneOptions;
use crate::batch::Input;
use crate::batch::overwrite::{Guard, Inputs};
use crate::error::{Error, Result};
use crate::gl::{Api, ContextRequest, DriverChoice, DriverOrigin, Gl};
use crate::input;
use crate::output::{Compression, Destination, FileKind, png};
use crate::texture::{Image, normal_map, unusable};

pub fn scene(path: Option<&Path>, options: &SceneOptions) -> Result<()> {
    print(path.map_or(Input::Default, Input::from_argument).document(&options.overrides()?)?.to_toml()?)
}

pub fn normal_map(args: &NormalMap) -> Result<()> {
    let destination = Destination::new(&args.output);
    Guard::new(Inputs::of_files(Vec::from_iter(args.heights.clone()))).allow(&destination)?;
    if args.output.extension().is_some() && FileKind::of(&args.output) != Some(FileKind::Png) {
        return Err(Error::input(format!("cannot write {destination}: a normal map is written as .png")));
    }
    let picture = if let Some(path) = &args.heights {
        let image = Image::load(path, &mut input::Dependencies::default());
        normal_map::from_heights(
            image.map_err(|cause| unusable(path.display(), cause))?,
            args.depth.unwrap_or(8.0) as f32,
        )
    } else {
        let side = f64::from(args.size);
        let radius = args.radius.unwrap_or(side / 8.0);
        if radius == 0.0 || radius > side / 4.0 {
            return Err(Error::input(format!(
                "--radius must be above 0 and at most {}, where the studs touch",
                side / 4.0
            )));
        }
        normal_map::studs(args.size, radius as f32)
    };
    Ok(png::save(&picture, &destination, Compression::Best)?)
}

pub fn info(request: ContextRequest, json: bool) -> Result<()> {
    let gl = Gl::open(request)?;
    let driver = gl.driver();
    let (whose, reason) = match &driver.origin {
        DriverOrigin::System if request.driver == DriverChoice::System => ("system", "it was asked for".to_owned()),
        DriverOrigin::System => ("system", "the system has one, and no other was asked for".to_owned()),
        DriverOrigin::BundledOnRequest => ("bundled", "it was asked for".to_owned()),
        DriverOrigin::BesideProgram => ("bundled", "there is an opengl32.dll beside the program".to_owned()),
        DriverOrigin::BundledAsFallback(cause) => ("bundled", format!("the system has none that will do: {cause}")),
    };
    let api_reason = match (request.api, driver.api) {
        (Some(_), _) => "it was asked for",
        (None, Api::Gl) => "it is the first choice",
        (None, Api::Gles) => "the driver has no OpenGL 3.3",
    };
    let facts = serde_json::json!({
        "renderer": driver.renderer,
        "vendor": driver.vendor,
        "version": driver.version,
        "glsl_version": driver.glsl_version,
        "device": if driver.is_software { "software" } else { "gpu" },
        "api": if driver.api == Api::Gles { "gles" } else { "gl" },
        "api_reason": api_reason,
        "driver": whose,
        "driver_reason": reason,
        "max_texture_size": driver.max_texture_size,
        "max_samples": driver.max_samples,
        "max_samplers": driver.max_samplers,
        "max_anisotropy": driver.max_anisotropy as u32,
        "compressed_formats": driver.compressed_formats(),
    });
    if json {
        return print(format!("{facts}\n"));
    }
    let mut text = String::new();
    for (name, value) in facts.as_object().into_iter().flatten() {
        let shown = match value.as_str() {
            Some(string) => string.to_owned(),
            None => value.to_string().replace(['"', '[', ']'], "").replace(',', ", "),
        };
        text += &format!("{:20}{shown}\n", name.replace('_', " ") + ":");
    }
    print(text)
}

pub fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "torus-render", &mut script);
    print(script)
}

pub fn manual() -> Result<()> {
    print(man_page().map_err(|cause| Destination::Stdout.failed(cause))?)
}

/// One page, with a section for each command's own options.
fn man_page() -> std::io::Result<Vec<u8>> {
    let (mut page, cli) = (Vec::new(), Cli::command());
    let whole = clap_mangen::Man::new(cli.clone());
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    whole.render_options_section(&mut page)?;
    for command in cli.get_subcommands().filter(|command| !command.is_hide_set()) {
        let about = command.get_about().map(ToString::to_string).unwrap_or_default();
        page.extend(format!(".SH \"COMMAND: {}\"\n{about}.\n", command.get_name()).bytes());
        let mut options = Vec::new();

        clap_mangen::Man::new(command.clone().mut_args(hide_if_shared).disable_help_flag(true))
            .render_options_section(&mut options)?;
        page.extend(String::from_utf8_lossy(&options).replace(".SH ", ".SS ").bytes());
    }
    let examples = cli.get_after_help().map(ToString::to_string).unwrap_or_default();
    page.extend(format!(".SH \"EXAMPLES AND EXIT STATUS\"\n.nf\n{}\n.fi\n", examples.replace('-', r"\-")).bytes());
    Ok(page)
}

/// The scene and run options are listed once, for the render command.
fn hide_if_shared(option: clap::Arg) -> clap::Arg {
    let is_shared = option.get_help_heading().is_some_and(|heading| ["Scene", "Run"].contains(&heading));
    option.hide(is_shared)
}
