//! Finds the suite that an argument is a part of: the folder of scenes that the golden folder mirrors.
//!
//! The goldens vote. One that `--update` wrote stores its scene's path. Any other votes for the folder that has a scene
//! of its name. With no votes, the argument's own folder is the suite.

use std::path::{Path, PathBuf};

use super::goldens::Golden;
use crate::batch::Input;
use crate::error::{Error, Result};
use crate::input::{folder_of, paths};

/// Where one argument lies in its suite. The paths are absolute.
pub struct SuiteLocation {
    /// The scene file, or the folder of them.
    pub argument: PathBuf,
    /// The same, with symlinks resolved.
    pub real_argument: PathBuf,
    /// The argument, or the folder that the file is in.
    pub folder: PathBuf,
    pub suite: PathBuf,
    /// Whether anything shows that this is the suite.
    pub is_known: bool,
}

/// The goldens' votes for one possible suite. Earlier fields count for more.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Votes {
    for_the_argument: bool,
    for_its_folder: bool,
    for_any_scene: usize,
    /// Goldens with scenes of their name in several suites, which were drawn from this one's alone.
    by_contents: usize,
}

impl SuiteLocation {
    /// `given` is `--suite`. Standard input has no location.
    pub fn of(input: &Input, given: Option<&Path>, golden_folder: &Path, goldens: &[Golden]) -> Result<Option<Self>> {
        let Input::Path(path) = input else { return Ok(None) };
        let mut location = Self::alone(paths::absolute(path));
        // An argument may be a symlink into the suite.
        let mut resolved = Self::alone(match input.folder() {
            Some(folder) => paths::real(folder),
            None => paths::real(&location.folder).join(path.file_name().unwrap_or_default()),
        });
        match given {
            Some(given) if location.folder.starts_with(paths::absolute(given)) => {
                location.suite = paths::absolute(given)
            }
            Some(given) if resolved.folder.starts_with(paths::real(given)) => {
                location = Self { suite: paths::real(given), ..resolved };
            }
            Some(given) => {
                return Err(Error::input(format!("{} is not inside --suite {}", path.display(), given.display())));
            }
            None => {
                let votes = location.choose_suite(&paths::absolute(golden_folder), goldens);
                if resolved.folder != location.folder
                    && resolved.choose_suite(&paths::absolute(golden_folder), goldens) > votes
                {
                    location = resolved;
                }
            }
        }
        Ok(Some(location))
    }

    /// With its own folder for a suite.
    fn alone(argument: PathBuf) -> Self {
        let folder = if argument.is_dir() { &argument } else { folder_of(&argument) }.to_owned();
        Self { real_argument: paths::real(&argument), argument, suite: folder.clone(), folder, is_known: true }
    }

    /// The argument's folder inside the suite, which is also that of its goldens inside the golden folder.
    pub fn part(&self) -> &Path {
        self.folder.strip_prefix(&self.suite).unwrap_or(Path::new(""))
    }

    /// Takes the suite that the goldens support best, and says how well.
    fn choose_suite(&mut self, golden_folder: &Path, goldens: &[Golden]) -> Votes {
        let top = paths::common_folder(&self.folder, golden_folder);
        let suites: Vec<&Path> = self.folder.ancestors().take_while(|folder| folder.starts_with(&top)).collect();
        let real_suites: Vec<PathBuf> = suites.iter().map(|suite| paths::real(suite)).collect();
        let mut tallies = vec![Votes::default(); suites.len()];
        for golden in goldens {
            let sources = possible_sources(golden, &suites, &real_suites);
            if let [(index, source)] = &sources[..] {
                let votes = &mut tallies[*index];
                votes.for_the_argument |= source.starts_with(&self.argument);
                votes.for_its_folder |= source.starts_with(&self.folder);
                votes.for_any_scene += 1;
                continue;
            }
            let drawn_from: Vec<_> = sources.iter().filter(|(_, source)| golden.was_drawn_from(source)).collect();
            if let [(index, _)] = drawn_from[..] {
                tallies[*index].by_contents += 1;
            }
        }
        // Of equals this takes the last, which is the outermost.
        let best = suites.iter().zip(tallies).max_by_key(|(_, votes)| *votes);
        match best.filter(|(_, votes)| *votes != Votes::default()) {
            Some((suite, votes)) => {
                self.suite = suite.to_path_buf();
                votes
            }
            None => {
                self.is_known = false;
                Votes::default()
            }
        }
    }
}

/// The sources that a golden may belong to, each with the number of its suite.
fn possible_sources(golden: &Golden, suites: &[&Path], real_suites: &[PathBuf]) -> Vec<(usize, PathBuf)> {
    let mut sources = Vec::new();
    for (index, suite) in suites.iter().enumerate() {
        let source = match (&golden.suite, golden.provenance.named_source()) {
            (Some(named), Some(source)) if *named == real_suites[index] => {
                Some(suite.join(golden.name.with_file_name(source.file_name().unwrap_or_default())))
            }
            (Some(_), _) => None,
            (None, _) => golden.candidate_sources(suite).into_iter().next(),
        };
        sources.extend(source.map(|source| (index, source)));
    }
    sources
}
