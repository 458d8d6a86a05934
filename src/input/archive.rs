//! A zip archive in memory. Nothing is ever unpacked to the disk.

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Read};
use std::ops::Range;
use std::rc::Rc;

use rawzip::CompressionMethod;

use crate::limits;

#[derive(Default)]
pub struct Archive {
    /// By their names in lower case.
    entries: BTreeMap<String, Entry>,
    /// What all of them unpack to.
    unpacked_bytes: u64,
}

pub struct Entry {
    /// With `/` between its folders.
    pub name: String,
    /// When it is unpacked.
    pub length: u64,
    file: Rc<Vec<u8>>,
    packed: Range<usize>,
    method: CompressionMethod,
    is_encrypted: bool,
    checksum: u32,
}

impl Archive {
    pub fn open(bytes: Vec<u8>) -> Result<Self, String> {
        let mut archive = Self::default();
        archive.mount("", bytes)?;
        Ok(archive)
    }

    /// Adds the entries of a zip file, as if they lay in `folder`.
    pub fn mount(&mut self, folder: &str, bytes: Vec<u8>) -> Result<(), String> {
        let damaged = |error: rawzip::Error| format!("it is not a zip archive, or is damaged or cut off: {error}");
        let file = Rc::new(bytes);
        let zip = rawzip::ZipArchive::from_slice(&file[..]).map_err(damaged)?;
        let mut records = zip.entries();
        while let Some(record) = records.next_entry().map_err(damaged)? {
            let written = super::decode(record.file_path().as_bytes());
            let name = join("", &written).ok_or_else(|| format!("the name {written:.200} leads out of the archive"))?;
            if record.is_dir() {
                continue;
            }
            let length = record.uncompressed_size_hint();
            self.unpacked_bytes = self.unpacked_bytes.saturating_add(length);
            limits::check_unpacked(self.unpacked_bytes)?;
            let (start, end) = zip.get_entry(record.wayfinder()).map_err(damaged)?.compressed_data_range();
            let entry = Entry {
                name: if folder.is_empty() { name } else { format!("{folder}/{name}") },
                length,
                file: file.clone(),
                packed: start as usize..end as usize,
                method: record.compression_method(),
                is_encrypted: record.flags().is_encrypted(),
                checksum: record.crc32(),
            };
            self.entries.insert(entry.name.to_lowercase(), entry);
        }
        Ok(())
    }

    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.entries.values()
    }

    /// The entry that a file in `folder` means by `name`, in any letter case.
    pub fn find(&self, folder: &str, name: &str) -> Option<&Entry> {
        self.entries.get(&join(folder, name)?.to_lowercase())
    }
}

/// The plain name of `name` in `folder`, or from the root if it starts with a slash. None if it leads out of the archive.
fn join(folder: &str, name: &str) -> Option<String> {
    let folder = if name.starts_with(['/', '\\']) { "" } else { folder };
    let mut parts = Vec::new();
    for part in folder.split(['/', '\\']).chain(name.split(['/', '\\'])) {
        match part {
            "" | "." => {}
            ".." => _ = parts.pop()?,
            _ => parts.push(part),
        }
    }
    Some(parts.join("/"))
}

impl Entry {
    /// Unpacks it as it is read.
    pub fn reader(&self) -> Result<impl BufRead, String> {
        let packed = self.file.get(self.packed.clone()).ok_or("it is cut off (truncated)")?;
        let unpacked: Box<dyn Read> = match self.method {
            _ if self.is_encrypted => return Err("it needs a password; unpack the archive first".into()),
            CompressionMethod::STORE => Box::new(packed),
            CompressionMethod::DEFLATE => Box::new(flate2::bufread::DeflateDecoder::new(packed)),
            other => return Err(format!("its compression {other} is not supported; unpack the archive first")),
        };
        // The limit was checked against the stated length, so no more is taken.
        let unpacked = unpacked.take(self.length);
        let checked = Checked { unpacked, hasher: crc32fast::Hasher::new(), expected: self.checksum };
        Ok(BufReader::with_capacity(1 << 16, checked))
    }

    pub fn read(&self) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        self.reader()?.read_to_end(&mut bytes).map_err(|error| super::cause(&error))?;
        Ok(bytes)
    }
}

/// Fails at its end unless the checksum is right.
struct Checked<R> {
    unpacked: R,
    hasher: crc32fast::Hasher,
    expected: u32,
}

impl<R: Read> Read for Checked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.unpacked.read(buffer)?;
        self.hasher.update(&buffer[..count]);
        if count == 0 && !buffer.is_empty() && self.hasher.clone().finalize() != self.expected {
            return Err(io::Error::other("it is damaged: its checksum is wrong"));
        }
        Ok(count)
    }
}
