//! Writes under a temporary name and renames at the end, so that no reader ever sees half a file.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::destination::{Destination, OutputError, may_be_in_use};
use crate::input::{folder_of, paths};

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a process that is about to exit: removes the temporary files, and lets no new one be made.
pub fn discard_unfinished() {
    let paths = unfinished();
    for path in paths.iter() {
        let _ = fs::remove_file(path);
    }
    std::mem::forget(paths);
}

/// Nothing is made on disk until the first byte is written.
pub struct Writer {
    destination: Destination,
    stream: Option<BufWriter<Box<dyn Write + Send>>>,
    /// The temporary file, and the name that it is to get.
    rename: Option<(PathBuf, PathBuf)>,
}

impl Writer {
    pub fn new(destination: &Destination) -> Self {
        Self { destination: destination.clone(), stream: None, rename: None }
    }

    fn open(&mut self) -> io::Result<Box<dyn Write + Send>> {
        let Some(path) = self.destination.path() else { return Ok(Box::new(io::stdout())) };
        let existing = path.metadata().ok();
        // A device or a pipe must be written to, not replaced.
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return Ok(Box::new(File::options().write(true).open(path)?));
        }
        let target = if existing.is_some() { paths::canonical(path)? } else { path.to_owned() };
        let (file, temporary) = create_temporary(folder_of(&target))?;
        if let Some(metadata) = existing {
            // Some file systems have no permissions to keep.
            let _ = file.set_permissions(metadata.permissions());
        }
        self.rename = Some((temporary, target));
        Ok(Box::new(file))
    }

    fn stream(&mut self) -> io::Result<&mut impl Write> {
        let stream = match self.stream.take() {
            Some(stream) => stream,
            None => BufWriter::new(self.open()?),
        };
        Ok(self.stream.insert(stream))
    }

    pub fn commit(mut self) -> io::Result<()> {
        self.flush()?;
        if let Some((temporary, target)) = &self.rename {
            rename_when_free(temporary, target)?;
            unfinished().retain(|path| path != temporary);
            self.rename = None;
        }
        Ok(())
    }
}

impl Destination {
    pub fn write(&self, bytes: &[u8]) -> Result<(), OutputError> {
        self.write_with(|writer| writer.write_all(bytes))
    }

    pub(super) fn write_with(&self, fill: impl FnOnce(&mut Writer) -> io::Result<()>) -> Result<(), OutputError> {
        let mut writer = Writer::new(self);
        fill(&mut writer).and_then(|()| writer.commit()).map_err(|cause| self.failed(cause))
    }
}

/// Windows cannot replace a file that another program has open. A virus scanner or a viewer soon lets go, so this waits.
fn rename_when_free(from: &Path, to: &Path) -> io::Result<()> {
    const PATIENCE: Duration = Duration::from_secs(2);
    let start = Instant::now();
    loop {
        match fs::rename(from, to) {
            Err(error) if may_be_in_use(&error) && start.elapsed() < PATIENCE => thread::sleep(PATIENCE / 100),
            renamed => return renamed,
        }
    }
}

fn create_temporary(folder: &Path) -> io::Result<(File, PathBuf)> {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    let (mut paths, mut made_folder) = (unfinished(), false);
    loop {
        let path =
            folder.join(format!(".torus-render-{}-{}.tmp", std::process::id(), NEXT.fetch_add(1, Ordering::Relaxed)));
        match File::create_new(&path) {
            Ok(file) => {
                paths.push(path.clone());
                return Ok((file, path));
            }
            // Another machine on a shared file system may have the same process id.
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            Err(error) if error.kind() == io::ErrorKind::NotFound && !made_folder => {
                fs::create_dir_all(folder)?;
                made_folder = true;
            }
            Err(error) => return Err(error),
        }
    }
}

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream()?.flush()
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        if let Some((temporary, _)) = &self.rename {
            let _ = fs::remove_file(temporary);
            unfinished().retain(|path| path != temporary);
        }
    }
}
