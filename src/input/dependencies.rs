//! A record of every file that something was made from, and of every look-up, failed ones too.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::Confinement;
use crate::revision::Correction;

/// What something was made from, and what was amiss there. It is up to date while none of this changes.
#[derive(Clone, Debug, Default)]
pub struct Dependencies {
    files: BTreeMap<PathBuf, FileRecord>,
    /// What was found for each folder and name.
    searches: BTreeMap<(PathBuf, String), Option<PathBuf>>,
    pub warnings: Vec<String>,
    /// The ways in which an earlier release drew these files wrongly.
    pub corrections: BTreeSet<Correction>,
    /// Holds for every look-up and read through this set.
    pub confinement: Option<Confinement>,
}

#[derive(Clone, Copy, Debug)]
struct FileRecord {
    /// None if there was no such file.
    stamp: Option<Stamp>,
    /// It was so new that a second write could leave the same stamp.
    was_fresh: bool,
    /// The CRC-32 of its bytes, if they were used.
    checksum: Option<u32>,
}

/// Changes whenever a file is written or replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Stamp {
    length: u64,
    inode: u64,
    changed: SystemTime,
}

impl Stamp {
    fn of(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok()?;
        let (inode, changed) = inode_and_time(&metadata)?;
        Some(Self { length: metadata.len(), inode, changed })
    }

    /// Whether the file system's clock may not have ticked since.
    fn is_fresh(self) -> bool {
        let since_epoch = self.changed.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        let counts_whole_seconds = since_epoch.subsec_nanos() == 0;
        let tick = Duration::from_millis(if counts_whole_seconds { 2000 } else { 10 });
        self.changed.elapsed().unwrap_or_else(|ahead| ahead.duration()) < tick
    }
}

/// The time of the last change, which `cp -p` and `rsync` cannot set back as they do that of the last write.
#[cfg(unix)]
fn inode_and_time(metadata: &fs::Metadata) -> Option<(u64, SystemTime)> {
    use std::os::unix::fs::MetadataExt;
    let since_epoch = Duration::new(metadata.ctime().try_into().ok()?, metadata.ctime_nsec() as u32);
    Some((metadata.ino(), SystemTime::UNIX_EPOCH + since_epoch))
}

#[cfg(not(unix))]
fn inode_and_time(metadata: &fs::Metadata) -> Option<(u64, SystemTime)> {
    Some((0, metadata.modified().ok()?))
}

impl Dependencies {
    /// Tracks a file or folder that is about to be read some other way.
    pub fn track(&mut self, path: &Path) {
        let stamp = Stamp::of(path);
        let record = FileRecord { stamp, was_fresh: stamp.is_some_and(Stamp::is_fresh), checksum: None };
        self.files.entry(path.to_owned()).or_insert(record);
    }

    /// Reads a whole file of a format that has no header.
    pub fn read(&mut self, path: &Path) -> Result<Vec<u8>, String> {
        Ok(self.read_checked(path, |_| Ok(()))?)
    }

    /// Reads a whole file, as [`super::read_checked`] does.
    pub fn read_checked(&mut self, path: &Path, check: super::HeadCheck) -> Result<Vec<u8>, super::ReadError> {
        self.admit(path).map_err(super::ReadError::Unreadable)?;
        let bytes = super::read_checked(path, check)?;
        if let Some(record) = self.files.get_mut(path) {
            record.checksum = Some(crc32fast::hash(&bytes));
        }
        Ok(bytes)
    }

    /// Opens a regular file, of which only a part may be wanted.
    pub fn open(&mut self, path: &Path) -> Result<BufReader<File>, String> {
        self.admit(path)?;
        if !path.is_file() {
            return Err("it is not a regular file".into());
        }
        File::open(path).map(BufReader::new).map_err(|error| super::cause(&error))
    }

    /// Tracks a file that is about to be read, and holds it to the confinement.
    fn admit(&mut self, path: &Path) -> Result<(), String> {
        self.track(path);
        let Some(confinement) = &self.confinement else { return Ok(()) };
        if confinement.forbids(path) {
            return Err("it is a symlink that leads out of its folder, which --confine forbids".into());
        }
        if let Some(warning) = confinement.warning(path) {
            self.warn(warning);
        }
        Ok(())
    }

    /// Words to end the message about a file that [`Self::find`] did not find.
    pub fn hint(&self) -> &'static str {
        self.confinement.as_ref().map_or("", Confinement::hint)
    }

    /// Finds `name` under `folder` as a case-insensitive file system would, with either kind of slash.
    pub fn find(&mut self, folder: &Path, name: &str) -> Option<PathBuf> {
        let found = find_ignoring_case(folder, name);
        self.searches.insert((folder.to_owned(), name.to_owned()), found.clone());
        let found = found?;
        if self.confinement.as_ref().is_some_and(|confinement| confinement.forbids(&found)) {
            // A symlink can be made to lead elsewhere.
            self.track(&found);
            return None;
        }
        Some(found)
    }

    pub fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub fn absorb(&mut self, other: &Self) {
        self.files.extend(other.files.clone());
        self.searches.extend(other.searches.clone());
        self.corrections.extend(&other.corrections);
        for warning in &other.warnings {
            self.warn(warning.clone());
        }
    }

    /// Every file that was read, or that could not be.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.files.keys().map(PathBuf::as_path)
    }

    /// The folders in which a change could put it out of date. Some may not exist.
    pub fn folders(&self) -> impl Iterator<Item = PathBuf> {
        let sought = self.searches.keys().map(|(folder, name)| folder.join(name.replace('\\', "/")));
        let files = self.files.keys().cloned().chain(sought);
        // A link changes when it is replaced, and when what it leads to does.
        let files = files.flat_map(|file| super::paths::canonical(&file).into_iter().chain([file]));
        files.map(|file| if file.is_dir() { file } else { super::folder_of(&file).to_owned() })
    }

    /// The files whose bytes were used, each with its CRC-32.
    pub fn checksums(&self) -> impl Iterator<Item = (&Path, u32)> {
        self.files.iter().filter_map(|(path, record)| Some((path.as_path(), record.checksum?)))
    }

    /// Whether doing it all again would find the same files with the same contents.
    pub fn is_current(&self) -> bool {
        let same_files = self.files.iter().all(|(path, old)| !old.was_fresh && Stamp::of(path) == old.stamp);
        same_files && self.searches.iter().all(|((folder, name), found)| find_ignoring_case(folder, name) == *found)
    }
}

/// Private, so that every look-up goes through a [`Dependencies`].
fn find_ignoring_case(folder: &Path, name: &str) -> Option<PathBuf> {
    let name = name.replace('\\', "/");
    let exact = folder.join(&name);
    if exact.exists() {
        return Some(exact);
    }
    let mut path = folder.to_owned();
    for part in Path::new(&name) {
        if path.join(part).exists() {
            path.push(part);
            continue;
        }
        let wanted = part.to_string_lossy().to_lowercase();
        let entries = fs::read_dir(path.join(".")).ok()?.flatten().map(|entry| entry.file_name());
        path.push(entries.filter(|entry| entry.to_string_lossy().to_lowercase() == wanted).min()?);
    }
    Some(path)
}
