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

/// The name of the scene that `--studio` stands for.
pub const STUDIO_NAME: &str = "builtin:studio";
/// Its last key only marks the scene. That changes the default of `environment.through_glass`, which cannot be set here
/// without asking for an environment.
pub const STUDIO: &str = "\
material.shading = 'pbr'
image.background = '#f1f1f3'
camera.fit = 'centered'
plane = { fit = true, catcher = true }
shadows = {}
'builtin:studio' = true
";

/// What a plane starts from, in place of the scene's style and material.
pub fn plane_preset() -> Result<Node, SceneError> {
    preset("color = '#b3b3b3'\nspecular = 0")
}

fn preset(text: &str) -> Result<Node, SceneError> {
    parse::document(text, "the style", &Rebase::default())
}
