//! Styles, which are only presets of material keys.

use super::error::SceneError;
use super::macros::names;
use super::node::Node;
use super::parse;
use super::paths::Rebase;

names!(Style {
    Gouraud,
    Phong,
    BlinnPhong,
    Texture,
    #[serde(alias = "procedural")]
    Stripes,
    Bump,
    Rim,
    Reflect,
    Pbr,
});

impl Style {
    /// The names that `--style all` sweeps.
    pub const ALL: &str = "gouraud,phong,blinn-phong,texture,stripes,bump,rim,reflect";

    pub fn preset(self) -> Result<Node, SceneError> {
        preset(match self {
            Self::Gouraud => "shading = 'gouraud'\nshininess = 128",
            Self::Phong => "",
            Self::BlinnPhong => "shading = 'blinn-phong'\nshininess = 128",
            Self::Texture => "texture = { source = 'builtin:tiles', repeat = [4, 2] }",
            Self::Stripes => "stripes = {}",
            Self::Bump => "stripes = {}\nnormal_map = { source = 'builtin:studs', repeat = [20, 8] }",
            Self::Rim => "rim = 0.8\nrim_power = 2",
            Self::Reflect => "reflectivity = 0.8",
            Self::Pbr => "shading = 'pbr'",
        })
    }
}

/// A built-in scene, which an option such as `--studio` stands for and a file can extend.
pub struct BuiltinScene {
    pub name: &'static str,
    /// Keys that are named like a built-in scene only mark it. They change the defaults of keys that cannot be set here
    /// without asking for an environment or a mesh.
    pub text: &'static str,
}

pub const STUDIO: BuiltinScene = BuiltinScene {
    name: "builtin:studio",
    text: "\
material.shading = 'pbr'
image.background = '#f1f1f3'
camera.fit = 'centered'
plane = { fit = true, catcher = true }
shadows = {}
'builtin:studio' = true
",
};

pub const THUMBNAIL: BuiltinScene = BuiltinScene {
    name: "builtin:thumbnail",
    text: "\
material = { shading = 'pbr', fallback_color = '#93a1b0' }
image = { size = [512, 512], background = '#f1f1f3', auto_exposure = true }
camera = { fit = 'subject', azimuth = -58, elevation = 20, fov = 28, margin = 0.08 }
plane = { fit = true, catcher = true, fade = 0.14 }
shadows = {}
'builtin:studio' = true
'builtin:thumbnail' = true
",
};

impl BuiltinScene {
    pub fn named(name: &str) -> Option<&'static Self> {
        [&STUDIO, &THUMBNAIL].into_iter().find(|scene| scene.name.eq_ignore_ascii_case(name))
    }

    /// Whether a value is one of these scenes', and not the user's own.
    pub fn gave(node: &Node) -> bool {
        Self::named(&node.origin.source).is_some()
    }
}

/// What a plane starts from, in place of the scene's style and material.
pub fn plane_preset() -> Result<Node, SceneError> {
    preset("color = '#b3b3b3'\nspecular = 0")
}

fn preset(text: &str) -> Result<Node, SceneError> {
    parse::document(text, "the style", &Rebase::default())
}
