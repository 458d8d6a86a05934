//! New names for scenes whose pictures would clash: as much of their folders, or their extension, as tells them apart.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::{Component, Path, PathBuf};

use super::source::SceneSource;
use crate::input::{folder_of, paths};

/// The scenes that have clashed so far, by their absolute paths. A new name can clash in its turn, which joins groups.
#[derive(Default)]
pub struct Clashes {
    scenes: BTreeMap<PathBuf, Member>,
    groups_made: usize,
}

struct Member {
    group: usize,
    /// The name that it would have by itself.
    usual_name: PathBuf,
    /// The folder that this name counts from.
    root: PathBuf,
}

impl Clashes {
    /// Makes one group of these scenes, and of all that have clashed with them. Says whether that is anything new.
    pub fn add(&mut self, sources: &[&SceneSource]) -> bool {
        let files: BTreeMap<PathBuf, &SceneSource> = sources.iter().filter_map(|it| Some((it.file()?, *it))).collect();
        let groups: HashSet<Option<usize>> = files.keys().map(|file| Some(self.scenes.get(file)?.group)).collect();
        if files.len() < 2 || groups.len() == 1 && !groups.contains(&None) {
            return false;
        }
        self.groups_made += 1;
        let group = self.groups_made;
        if groups.iter().any(Option::is_some) {
            for member in self.scenes.values_mut().filter(|member| groups.contains(&Some(member.group))) {
                member.group = group;
            }
        }
        for (file, source) in files {
            let root = file.ancestors().nth(source.name.components().count()).unwrap_or(Path::new("")).to_owned();
            self.scenes.entry(file).or_insert(Member { group, usual_name: source.name.clone(), root });
        }
        true
    }

    /// The new name of each scene. It does not depend on the order in which they were added.
    pub fn names(&self) -> HashMap<PathBuf, PathBuf> {
        let mut groups: HashMap<usize, Vec<(&PathBuf, &Member)>> = HashMap::new();
        for (file, member) in &self.scenes {
            groups.entry(member.group).or_default().push((file, member));
        }
        let mut names = HashMap::new();
        for members in groups.values() {
            let prefixes = distinct_suffixes(members.iter().map(|(_, member)| member.root.as_path()).collect());
            let mut files_in_folder: HashMap<&Path, usize> = HashMap::new();
            for (file, _) in members {
                *files_in_folder.entry(folder_of(file)).or_default() += 1;
            }
            for (file, member) in members {
                let mut name = prefixes[member.root.as_path()].join(&member.usual_name);
                if files_in_folder[folder_of(file)] > 1 {
                    name.set_file_name(file.file_name().unwrap_or_default());
                }
                names.insert((*file).clone(), name);
            }
        }
        names
    }
}

/// The shortest endings that tell these folders apart. They have nothing of the folder that holds them all.
fn distinct_suffixes(folders: BTreeSet<&Path>) -> HashMap<&Path, PathBuf> {
    let shared = folders.iter().map(|folder| folder.to_path_buf()).reduce(|a, b| paths::common_folder(&a, &b));
    let shared_depth = shared.unwrap_or_default().components().count();
    let deepest = folders.iter().map(|folder| folder.components().count()).max().unwrap_or(0);
    let mut endings = HashMap::new();
    for length in 0..=deepest {
        for &folder in &folders {
            let first = folder.components().count().saturating_sub(length).max(shared_depth);
            let parts = folder.components().skip(first).filter(|part| matches!(part, Component::Normal(_)));
            endings.insert(folder, parts.collect::<PathBuf>());
        }
        if endings.values().collect::<HashSet<_>>().len() == folders.len() {
            break;
        }
    }
    endings
}
