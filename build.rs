//! Lists the files under `shaders/`, which `src/shader/library.rs` embeds.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=shaders");
    let mut names = Vec::new();
    list_shaders(Path::new("shaders"), "", &mut names)?;
    names.sort();
    let mut table = String::from("[\n");
    for name in names {
        let _ = writeln!(table, r#"("{name}", include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/{name}"))),"#);
    }
    fs::write(PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default()).join("shaders.rs"), table + "]")
}

fn list_shaders(folder: &Path, prefix: &str, names: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().display());
        if entry.path().is_dir() {
            list_shaders(&entry.path(), &format!("{name}/"), names)?;
        } else if [".glsl", ".vert", ".frag"].iter().any(|extension| name.ends_with(extension)) {
            names.push(name);
        }
    }
    Ok(())
}
