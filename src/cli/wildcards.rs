//! Expands `*` and `?` in the names of scenes. On Windows the shell leaves that to the program.

use std::path::{Path, PathBuf};

use glob::MatchOptions;

use super::args::{Cli, Command};
use crate::error::{Error, Result};

/// Only the scenes are expanded, so that a pattern for `--include` stays a pattern.
pub fn expand_scenes(cli: &mut Cli) -> Result<()> {
    let scenes = match &mut cli.command {
        None => &mut cli.render.scenes,
        Some(Command::Check(args)) => &mut args.scenes,
        Some(_) => return Ok(()),
    };
    let mut expanded = Vec::new();
    for scene in scenes.iter() {
        expanded.extend(expand(scene)?);
    }
    *scenes = expanded;
    Ok(())
}

/// What matches, in order. As in a Unix shell, a wildcard passes over hidden names.
fn expand(argument: &Path) -> Result<Vec<PathBuf>> {
    let Some(text) = argument.to_str().filter(|text| has_wildcard(text)) else { return Ok(vec![argument.to_owned()]) };
    // On Windows a bracket is an ordinary letter.
    let pattern = text.replace('[', "[[]");
    let options =
        MatchOptions { case_sensitive: false, require_literal_separator: true, require_literal_leading_dot: true };
    let matches = glob::glob_with(&pattern, options).map_err(|error| Error::input(format!("{text}: {}", error.msg)))?;
    let paths: Result<Vec<PathBuf>, _> = matches.collect();
    match paths {
        Ok(paths) if paths.is_empty() => Err(Error::input(format!("{text}: no scene or folder matches"))),
        Ok(paths) => Ok(paths),
        Err(error) => Err(Error::input(format!("{text}: {error}"))),
    }
}

/// The `\\?\` that may start a long path is none.
fn has_wildcard(text: &str) -> bool {
    text.trim_start_matches(r"\\?\").contains(['*', '?'])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wildcard_ignores_case_and_hidden_files_and_takes_brackets_as_letters() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        for name in ["b.toml", "a[1].TOML", "a1.toml", ".hidden.toml", "c.png"] {
            std::fs::write(path(name), "").unwrap();
        }
        assert_eq!(expand(&path("*.toml")).unwrap(), ["a1.toml", "a[1].TOML", "b.toml"].map(path));
        assert_eq!(expand(&path("?[1].*")).unwrap(), [path("a[1].TOML")]);
        assert!(expand(&path("*.obj")).unwrap_err().to_string().contains("no scene or folder matches"));
    }

    #[test]
    fn a_name_without_a_wildcard_is_kept_even_if_nothing_has_it() {
        for name in ["-", "missing[1].toml", r"\\?\C:\missing.toml"] {
            assert_eq!(expand(Path::new(name)).unwrap(), [Path::new(name)]);
        }
    }
}
