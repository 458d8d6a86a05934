//! Which corrections of wrong pictures a picture has had. That lets `check` say why an older golden of it fails.

use std::fmt;

/// Rises with each release that corrects pictures.
const LATEST: u32 = 1;

/// A kind of picture that an earlier release drew wrongly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Correction {
    TracedLight,
    TracedGlass,
    ModelColors,
    ModelGeometry,
    Texture,
    Unlit,
    WebGl,
}

/// Each with its name in a file, the first revision that has it, and what `check` says of it.
const CORRECTIONS: &[(Correction, &str, u32, &str)] = &[
    (
        Correction::TracedLight,
        "traced-light",
        1,
        "since 0.3.0 the environment's shadows, bounce and reflections are ray-traced",
    ),
    (Correction::TracedGlass, "traced-glass", 1, "since 0.3.0 what shows through glass is ray-traced"),
    (Correction::ModelColors, "model-colors", 1, "since 0.3.0 colours and textures that this model lost are drawn"),
    (
        Correction::ModelGeometry,
        "model-geometry",
        1,
        "since 0.3.0 a model's lines, mirrored skins, far nodes and invisible surfaces are drawn as its file says",
    ),
    (Correction::Texture, "texture", 1, "since 0.3.0 an EXR's layers and windows, and Basis's two channels, count"),
    (Correction::Unlit, "unlit", 1, "since 0.3.0 a model's unlit colour is not tone-mapped"),
    (Correction::WebGl, "webgl", 1, "since 0.3.0 a whole-picture shader follows WebGL where GLSL leaves a result open"),
];

impl Correction {
    /// Its name, its first revision and its explanation.
    fn entry(self) -> (&'static str, u32, &'static str) {
        let entry = CORRECTIONS.iter().find(|entry| entry.0 == self).expect("every correction is listed");
        (entry.1, entry.2, entry.3)
    }

    fn name(self) -> &'static str {
        self.entry().0
    }

    fn since(self) -> u32 {
        self.entry().1
    }

    pub fn explanation(self) -> &'static str {
        self.entry().2
    }
}

/// Stored as the number, and then the corrections' names. A picture that has none stored is of revision 0.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Revision {
    number: u32,
    /// Those that bear on this picture.
    corrections: Vec<Correction>,
}

impl Revision {
    pub fn latest(corrections: Vec<Correction>) -> Self {
        Self { number: LATEST, corrections }
    }

    /// Names from a later release are passed over.
    pub fn parse(text: &str) -> Self {
        let words: Vec<&str> = text.split(' ').collect();
        let corrections = CORRECTIONS.iter().map(|entry| entry.0).filter(|it| words.contains(&it.name())).collect();
        Self { number: words[0].parse().unwrap_or(0), corrections }
    }

    /// Those of its corrections that came after `older` was drawn.
    pub fn corrections_after(&self, older: &Self) -> Vec<Correction> {
        self.corrections.iter().copied().filter(|correction| correction.since() > older.number).collect()
    }
}

impl fmt::Display for Revision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.number)?;
        self.corrections.iter().try_for_each(|correction| write!(f, " {}", correction.name()))
    }
}
