//! Which corrections of wrong pictures a picture has had. That lets `check` say why an older golden of it fails.

use std::fmt;

/// Rises with each release that corrects pictures.
const LATEST: u32 = 1;

/// A kind of picture that an earlier release drew wrongly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Correction {
    TracedLight,
    TracedGlass,
}

impl Correction {
    const ALL: [Self; 2] = [Self::TracedLight, Self::TracedGlass];

    /// The first revision that has it.
    fn since(self) -> u32 {
        match self {
            Self::TracedLight | Self::TracedGlass => 1,
        }
    }

    /// As a file stores it.
    fn name(self) -> &'static str {
        match self {
            Self::TracedLight => "traced-light",
            Self::TracedGlass => "traced-glass",
        }
    }

    pub fn explanation(self) -> &'static str {
        match self {
            Self::TracedLight => "since 0.3.0 the environment's shadows, bounce and reflections are ray-traced",
            Self::TracedGlass => "since 0.3.0 what shows through glass is ray-traced",
        }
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
        let corrections = Correction::ALL.into_iter().filter(|it| words.contains(&it.name())).collect();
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
