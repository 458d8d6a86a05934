//! Which file each picture goes to.

use std::ffi::OsString;
use std::path::{Path, PathBuf, is_separator};

use super::views::ViewName;
use crate::error::{Error, Result};
use crate::input;
use crate::output::{Destination, FileKind};

/// What tells one picture from the others.
pub struct NameParts<'a> {
    pub name: &'a Path,
    pub view: Option<&'a ViewName>,
    /// Its views go into a folder of its name.
    pub has_own_folder: bool,
    /// Each swept key with its value.
    pub labels: &'a [(String, String)],
    /// The frame, and how many there are.
    pub frame: Option<(u32, u32)>,
}

pub enum Naming {
    /// Everything goes here, so there must be only one picture.
    Exactly(Destination),
    Folder(PathBuf),
    /// A file if there is one picture, and otherwise a folder.
    Either(PathBuf),
    Pattern(String),
}

/// Extensions that someone might hope for, and that must not be taken for a folder's name.
const UNSUPPORTED: [&str; 10] = ["bmp", "tga", "tif", "tiff", "hdr", "svg", "pdf", "mp4", "webm", "avif"];

impl Naming {
    /// Reads `-o`.
    pub fn new(output: Option<&Path>) -> Result<Self> {
        let Some(path) = output else { return Ok(Self::Folder(PathBuf::new())) };
        let text = path.to_string_lossy();
        Ok(if path.is_dir() || text.ends_with(is_separator) && !text.contains('{') {
            Self::Folder(path.into())
        } else if UNSUPPORTED.contains(&input::extension(path).as_str()) {
            let is_video = ["mp4", "webm"].contains(&input::extension(path).as_str());
            let ffmpeg = format!("ffmpeg -f image2pipe -framerate 30 -i - -pix_fmt yuv420p {text}");
            let advice = if is_video { format!("; for a video, use `-o - | {ffmpeg}`") } else { String::new() };
            return Err(Error::input(format!(
                "cannot write {text}: the formats are .png, .jpg, .webp, .exr, .apng and .gif{advice}"
            )));
        } else if text.contains('{') {
            Self::Pattern(text.into_owned())
        } else if text == "-" || FileKind::of(path).is_some() {
            Self::Exactly(Destination::new(path))
        } else {
            Self::Either(path.into())
        })
    }

    pub fn is_stdout(&self) -> bool {
        matches!(self, Self::Exactly(Destination::Stdout))
    }

    /// Where several pictures go, unless a pattern says.
    pub fn folder(&self) -> Option<&Path> {
        if let Self::Folder(folder) | Self::Either(folder) = self { Some(folder) } else { None }
    }

    pub fn kind(&self) -> FileKind {
        match self {
            Self::Exactly(Destination::File(path)) => FileKind::of(path),
            Self::Pattern(pattern) => FileKind::of(Path::new(pattern)),
            _ => None,
        }
        .unwrap_or(FileKind::Png)
    }

    pub fn destination(&self, parts: &NameParts<'_>, is_alone: bool) -> Result<Destination> {
        Ok(Destination::File(match self {
            Self::Exactly(destination) => return Ok(destination.clone()),
            Self::Either(path) if is_alone => path.clone(),
            Self::Folder(folder) | Self::Either(folder) => folder.join(parts.file_name()),
            Self::Pattern(pattern) if pattern.ends_with(is_separator) => parts.fill(pattern)?.join(parts.file_name()),
            Self::Pattern(pattern) if FileKind::of(Path::new(pattern)).is_some() => parts.fill(pattern)?,
            Self::Pattern(pattern) => parts.fill(&format!("{pattern}.png"))?,
        }))
    }
}

impl NameParts<'_> {
    /// `name-value-value-0007.png`, under the scene's sub-folders.
    pub fn file_name(&self) -> PathBuf {
        let mut name = self.stem().into_os_string();
        for part in self.labels.iter().map(|(_, value)| sanitize(value)).chain(self.frame.map(|_| self.frame_number()))
        {
            name.push(format!("-{part}"));
        }
        name.push(".png");
        name.into()
    }

    fn stem(&self) -> PathBuf {
        let folder = if self.has_own_folder { self.name } else { Path::new("") };
        match self.view {
            None => self.name.to_owned(),
            Some(ViewName::Path(path)) => folder.join(path),
            Some(ViewName::Number(number)) => {
                folder.join(format!("{}-{number}", self.name.file_name().unwrap_or_default().display()))
            }
        }
    }

    fn frame_number(&self) -> String {
        let (frame, count) = self.frame.unwrap_or((0, 1));
        format!("{frame:0width$}", width = (count - 1).to_string().len().max(4))
    }

    fn fill(&self, pattern: &str) -> Result<PathBuf> {
        let fail = |cause: String| Error::input(format!("-o {pattern}: {cause}"));
        let (mut path, mut rest) = (OsString::new(), pattern);
        while let Some((before, after)) = rest.split_once('{') {
            let (field, after) = after.split_once('}').ok_or_else(|| fail("a `{` is not closed".into()))?;
            let wanted = field.to_lowercase().replace('-', "_");
            let ending_wanted = format!(".{wanted}");
            let whole: Vec<_> = self.labels.iter().filter(|(key, _)| key.to_lowercase() == wanted).collect();
            let ending: Vec<_> =
                self.labels.iter().filter(|(key, _)| key.to_lowercase().ends_with(&ending_wanted)).collect();
            path.push(before);
            match (wanted.as_str(), &whole[..], &ending[..]) {
                ("name", ..) => path.push(self.name),
                ("view", ..) if let Some(view) = self.view => path.push(view.as_path()),
                ("frame", ..) => path.push(self.frame_number()),
                (_, [(_, value)], _) | (_, [], [(_, value)]) => path.push(sanitize(value)),
                _ => {
                    let keys = self.labels.iter().map(|(key, _)| key.as_str()).chain(self.view.map(|_| "view"));
                    let keys: String = keys.map(|key| format!(", {{{key}}}")).collect();
                    return Err(fail(format!(
                        "{{{field}}} is not one of {{name}}, {{frame}}{keys} for {}",
                        self.name.display()
                    )));
                }
            }
            rest = after;
        }
        path.push(rest);
        Ok(path.into())
    }
}

/// A swept value as part of a file name. It has no separator and no dot at either end, so it cannot leave the folder.
fn sanitize(value: &str) -> String {
    let kept = |c: char| if c.is_alphanumeric() || ".,+-".contains(c) { c } else { '_' };
    let value = value.trim_start_matches("../");
    let name: String = value.chars().filter(|&c| c != '#').map(kept).collect();
    let name = name.replace("..", "__");
    if name.trim_matches('.').is_empty() { "_".into() } else { name.trim_matches('.').into() }
}
