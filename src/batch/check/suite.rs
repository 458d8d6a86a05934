//! Finds the suite that an argument is a part of: the folder of scenes that the golden folder mirrors.
//!
//! The goldens tell. Each that `--update` wrote names its scene. One that came some other way speaks for the folder
//! that has a scene of its name. If none speaks, the argument's own folder is the suite.

use std::path::{Path, PathBuf};

use super::goldens::Golden;
use super::paths;
use crate::batch::Input;
use crate::error::{Error, Result};
use crate::input::folder_of;

/// Where one argument stands. The paths are absolute.
pub struct Place {
    /// The scene file, or the folder of them.
    pub argument: PathBuf,
    /// The same, or the folder that the file is in.
    pub folder: PathBuf,
    pub suite: PathBuf,
    /// Whether anything shows that this is the suite.
    pub is_known: bool,
}

/// What the goldens say for one possible suite. Earlier fields count for more.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Support {
    for_the_argument: bool,
    for_its_folder: bool,
    for_any_scene: usize,
    /// Goldens with scenes of their name in several suites, which were drawn from this one's alone.
    by_contents: usize,
}

impl Place {
    /// `given` is `--suite`. Standard input has no place.
    pub fn of(input: &Input, given: Option<&Path>, golden_folder: &Path, goldens: &[Golden]) -> Result<Option<Self>> {
        let Input::Path(path) = input else { return Ok(None) };
        let folder = paths::absolute(input.folder().unwrap_or(folder_of(path)));
        let mut place = Self { argument: paths::absolute(path), suite: folder.clone(), folder, is_known: true };
        match given {
            Some(given) if place.folder.starts_with(paths::absolute(given)) => place.suite = paths::absolute(given),
            Some(given) => {
                return Err(Error::input(format!("{} is not inside --suite {}", path.display(), given.display())));
            }
            None => place.ask(&paths::absolute(golden_folder), goldens),
        }
        Ok(Some(place))
    }

    /// The argument's folder inside the suite, which is also that of its goldens inside the golden folder.
    pub fn part(&self) -> &Path {
        self.folder.strip_prefix(&self.suite).unwrap_or(Path::new(""))
    }

    fn ask(&mut self, golden_folder: &Path, goldens: &[Golden]) {
        let top = paths::common_folder(&self.folder, golden_folder);
        let suites: Vec<&Path> = self.folder.ancestors().take_while(|folder| folder.starts_with(&top)).collect();
        let mut supports = vec![Support::default(); suites.len()];
        for golden in goldens {
            let owners = possible_owners(golden, &suites);
            if let [(index, scene)] = &owners[..] {
                let support = &mut supports[*index];
                support.for_the_argument |= scene.starts_with(&self.argument);
                support.for_its_folder |= scene.starts_with(&self.folder);
                support.for_any_scene += 1;
                continue;
            }
            let drawn_from: Vec<_> = owners.iter().filter(|(_, scene)| golden.was_drawn_from(scene)).collect();
            if let [(index, _)] = drawn_from[..] {
                supports[*index].by_contents += 1;
            }
        }
        // Of equals this takes the last, which is the outermost.
        let best = suites.iter().zip(supports).max_by_key(|(_, support)| *support);
        match best.filter(|(_, support)| *support != Support::default()) {
            Some((suite, _)) => self.suite = suite.to_path_buf(),
            None => self.is_known = false,
        }
    }
}

/// The scenes that a golden may belong to, each with the number of its suite.
fn possible_owners(golden: &Golden, suites: &[&Path]) -> Vec<(usize, PathBuf)> {
    let mut owners = Vec::new();
    for (index, &suite) in suites.iter().enumerate() {
        let owner = match golden.suite() {
            Some(named) if named == suite => golden.owner.clone(),
            Some(_) => None,
            None => paths::namesake(suite, &golden.name),
        };
        owners.extend(owner.map(|owner| (index, owner)));
    }
    owners
}
