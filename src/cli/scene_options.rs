//! The options that override a scene file.

use clap::Args;

use super::console::{Console, Verbosity};
use crate::error::{Error, Result};
use crate::scene::{Override, STUDIO, Style, THUMBNAIL};

/// What `--plane` adds. It is lit mostly by the ambient term, which is all that SSAO can darken.
const FLOOR: &str = "{ fit = true, material = { ambient = 0.7, diffuse = 0.25 } }";

#[derive(Args)]
#[command(next_help_heading = "Scene")]
pub struct SceneOptions {
    /// Light it like a product photograph: PBR, studio IBL and soft shadows
    #[arg(long)]
    studio: bool,
    /// Make a catalogue picture: upright, framed and lit, at 512x512
    #[arg(long)]
    pub(super) thumbnail: bool,
    /// gouraud, phong, blinn-phong, texture, stripes, bump, rim, reflect or pbr; `all` draws each but pbr
    #[arg(long, value_name = "NAME")]
    style: Option<String>,
    /// The picture's size [default: 1024x768]
    #[arg(long, value_name = "WxH", allow_hyphen_values = true)]
    pub size: Option<String>,
    /// Anti-aliasing (MSAA) samples in each pixel: 1, 4 or 16 [default: 4]
    #[arg(long, value_name = "N")]
    samples: Option<String>,
    /// A CSS colour, or `transparent`
    #[arg(long, value_name = "COLOR")]
    background: Option<String>,
    /// The base colour
    #[arg(long, value_name = "COLOR", alias = "colour")]
    color: Option<String>,
    /// The base colour texture: an image, a KTX or DDS file, or a scene to render
    #[arg(long, value_name = "FILE")]
    texture: Option<String>,
    /// A tangent-space normal map
    #[arg(long, value_name = "FILE")]
    normal_map: Option<String>,
    /// Draw a model: glTF, GLB, FBX, Collada, OBJ, 3MF, PLY, STL, or a zip that holds one
    #[arg(long, value_name = "FILE")]
    model: Vec<String>,
    /// An HDRI panorama that lights `pbr` objects (IBL) and shows in mirrors
    #[arg(long, value_name = "FILE")]
    environment: Option<String>,
    /// Cast shadows from every light and from the environment
    #[arg(long)]
    shadows: bool,
    /// Darken creases with screen-space ambient occlusion
    #[arg(long)]
    ssao: bool,
    /// Add rim light along the silhouette
    #[arg(long)]
    rim: bool,
    /// Draw the axes: X red, Y green, Z blue
    #[arg(long)]
    axes: bool,
    /// Put a floor under the objects
    #[arg(long)]
    plane: bool,
    /// The pass (AOV) to write: color, ao, depth, depth_mm, normal, view_normal, position, albedo, uv, mask or part
    #[arg(long, value_name = "NAME")]
    pass: Option<String>,
    /// Animate over this many frames: by default, a full turn
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    frames: Option<String>,
    /// Orbit the camera once round the objects [default: 90 frames]
    #[arg(long)]
    turntable: bool,
    /// The time given to shaders and to a model's animation
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    time: Option<String>,
    /// Define a macro for your own shaders; may be repeated
    #[arg(short = 'D', long, value_name = "NAME[=VALUE]")]
    define: Vec<String>,
    /// Set any key, as in torus.minor_radius=0.8; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Draw a picture for each value of a key; may be repeated
    #[arg(long, value_name = "KEY=A,B,C")]
    sweep: Vec<String>,
}

impl SceneOptions {
    /// In the order in which they apply: `--set` and `--sweep` come last.
    pub fn overrides(&self) -> Result<Vec<Override>> {
        let mut all = Vec::new();
        if let Some(style) = &self.style {
            all.push(style_override(style)?);
        }
        let model = self.model.last().cloned();
        if let [earlier @ .., last] = &self.model[..] {
            let mut console = Console::new(Verbosity::Normal);
            for name in earlier.iter().filter(|name| *name != last) {
                console.warnings(&[format!(
                    "--model {last} replaces --model {name}; to draw both, give them as arguments"
                )]);
            }
        }
        let valued: [(&str, &str, &Option<String>, ValueSyntax); 11] = [
            ("--size", "image.size", &self.size, ValueSyntax::Text),
            ("--pass", "image.pass", &self.pass, ValueSyntax::Text),
            ("--texture", "material.texture", &self.texture, ValueSyntax::Text),
            ("--normal-map", "material.normal_map", &self.normal_map, ValueSyntax::Text),
            ("--model", "mesh.source", &model, ValueSyntax::Text),
            ("--environment", "environment.source", &self.environment, ValueSyntax::Text),
            ("--background", "image.background", &self.background, ValueSyntax::Color),
            ("--color", "material.color", &self.color, ValueSyntax::Color),
            ("--samples", "image.samples", &self.samples, ValueSyntax::Toml),
            ("--time", "image.time", &self.time, ValueSyntax::Toml),
            ("--frames", "animation.frames", &self.frames, ValueSyntax::Toml),
        ];
        for (option, key, value, reading) in valued {
            if let Some(text) = value {
                all.push(reading.read(option, key, text)?);
            }
        }
        if self.environment.is_some() {
            all.push(Override::set("--environment", "environment.skybox", "false")?);
        }
        if self.frames.is_some() {
            all.push(Override::set("--frames", "animation.frame", "false")?);
        }
        for (given, key, table) in [
            (self.ssao, "ssao", "{}"),
            (self.shadows, "shadows", "{}"),
            (self.axes, "axes", "{}"),
            (self.plane, "plane", FLOOR),
        ] {
            if given {
                all.push(Override::add(&format!("--{key}"), key, table)?);
            }
        }
        if self.rim {
            all.push(Override::preset("material", Style::Rim)?);
        }
        if self.turntable {
            for (key, value) in
                [("animation.orbit", "360"), ("animation.spin", "[0, 0, 0]"), ("animation.frame", "false")]
            {
                all.push(Override::set("--turntable", key, value)?);
            }
            all.push(Override::default("--turntable", "animation.frames", "90")?);
        }
        for (given, scene) in [(self.thumbnail, &THUMBNAIL), (self.studio, &STUDIO)] {
            if given {
                all.extend(Override::builtin(scene)?);
            }
        }
        for definition in &self.define {
            let (name, value) = definition.split_once('=').unwrap_or((definition, "1"));
            all.push(Override::text("-D", &format!("defines.{name}"), value)?);
        }
        for pair in &self.set {
            all.push(assignment("--set", pair)?);
        }
        for pair in &self.sweep {
            let (key, values) = split("--sweep", pair)?;
            all.push(Override::sweep(&format!("--sweep {key}"), key, values)?);
        }
        Ok(all)
    }
}

/// How an option's value is read.
#[derive(Clone, Copy)]
enum ValueSyntax {
    Text,
    Toml,
    /// As a list of channels, or else as text: `336699` is a colour, not a number.
    Color,
}

impl ValueSyntax {
    fn read(self, option: &str, key: &str, value: &str) -> Result<Override> {
        Ok(match self {
            Self::Toml => Override::set(option, key, value)?,
            Self::Color if value.starts_with('[') => Override::set(option, key, value)?,
            Self::Text | Self::Color => Override::text(option, key, value)?,
        })
    }
}

fn style_override(style: &str) -> Result<Override> {
    let styles = if style.eq_ignore_ascii_case("all") { Style::ALL } else { style };
    if styles.contains(',') {
        return Ok(Override::sweep("--style", "style", styles)?);
    }
    Ok(Override::text("--style", "style", style)?)
}

/// Reads `KEY=VALUE`.
pub fn assignment(option: &str, pair: &str) -> Result<Override> {
    let (key, value) = split(option, pair)?;
    Ok(Override::set(option, key, value)?)
}

fn split<'a>(option: &str, pair: &'a str) -> Result<(&'a str, &'a str)> {
    pair.split_once('=')
        .ok_or_else(|| Error::input(format!("{option} {pair}: expected KEY=VALUE, as in torus.minor_radius=0.8")))
}
