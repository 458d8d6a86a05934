#!/usr/bin/env python3
"""Builds a wheel, a .deb, a tarball and SHA256SUMS for this machine's processor, all from one binary.

It needs Rust, Python 3.11 with venv, and dpkg-deb. Its other tools go into target/packaging.
"""

import argparse
import gzip
import hashlib
import json
import os
import platform
import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "target" / "packaging"
PACKAGE = tomllib.loads((ROOT / "Cargo.toml").read_text())["package"]
NAME, VERSION = PACKAGE["name"], PACKAGE["version"]
MACHINE = platform.machine()
TARGET = f"{MACHINE}-unknown-linux-gnu"
# Zig's linker keeps the binary to what this release of glibc has.
OLDEST_GLIBC = "2.17"
MESA = ["libegl1", "libegl-mesa0", "libgl1-mesa-dri"]
COMPLETIONS = {
    "bash": f"bash-completion/completions/{NAME}",
    "zsh": f"zsh/vendor-completions/_{NAME}",
    "fish": f"fish/vendor_completions.d/{NAME}.fish",
}


def output_of(*words: str | Path) -> bytes:
    return subprocess.run(words, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout


def write(path: Path, contents: bytes, mode: int = 0o644) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(contents)
    path.chmod(mode)


def third_party_licences() -> bytes:
    """The licences of the crates that are linked in, which ask to travel with the binary. Each text comes once."""
    tree = output_of("cargo", "tree", "--locked", "--edges", "normal,no-proc-macro", "--prefix", "none")
    linked = {tuple(line.split()[:2]) for line in tree.decode().splitlines()}
    metadata = output_of("cargo", "metadata", "--locked", "--format-version", "1", "--filter-platform", TARGET)
    crates_of: dict[str, list[str]] = {}
    for crate in json.loads(metadata)["packages"]:
        if crate["name"] == NAME or (crate["name"], f"v{crate['version']}") not in linked:
            continue
        files = [file for file in sorted(Path(crate["manifest_path"]).parent.iterdir()) if file.is_file()]
        notices = [file for file in files if file.name.upper().startswith(("LICEN", "COPYING", "NOTICE"))]
        texts = [file.read_text(errors="replace").strip() for file in notices]
        for text in texts or [f"Licensed under {crate['license']}."]:
            crates_of.setdefault(text, []).append(f"{crate['name']} {crate['version']}")
    return "".join(f"==== {', '.join(crates)}\n\n{text}\n\n" for text, crates in crates_of.items()).encode()


def build_wheel(folder: Path) -> Path:
    tools = WORK / "venv" / "bin"
    if not (tools / "pip").exists():
        subprocess.run([sys.executable, "-m", "venv", tools.parent], check=True)
    requirements = ROOT / "packaging" / "requirements.txt"
    subprocess.run([tools / "pip", "install", "-q", "--disable-pip-version-check", "-r", requirements], check=True)
    # The binary's messages would otherwise hold the builder's own paths.
    cargo_home = os.environ.get("CARGO_HOME", Path.home() / ".cargo")
    settings = {
        "PATH": f"{tools}{os.pathsep}{os.environ['PATH']}",
        "CARGO_TARGET_DIR": str(WORK / "cargo"),
        "CARGO_ENCODED_RUSTFLAGS": f"--remap-path-prefix={cargo_home}=cargo\x1f--remap-path-prefix={ROOT}=.",
    }
    manylinux = "manylinux_" + OLDEST_GLIBC.replace(".", "_")
    subprocess.run(
        [tools / "maturin", "build", "--release", "--zig", "--compatibility", manylinux, "--out", folder],
        cwd=ROOT,
        env=os.environ | settings,
        check=True,
    )
    return next(folder.glob("*.whl"))


def lay_out(wheel: Path, prefix: Path) -> None:
    """The files of the .deb and the tarball, as they lie under /usr."""
    binary, share = prefix / "bin" / NAME, prefix / "share"
    with zipfile.ZipFile(wheel) as archive:
        write(binary, archive.read(next(name for name in archive.namelist() if name.endswith(f"/{NAME}"))), 0o755)
    write(share / "man" / "man1" / f"{NAME}.1.gz", gzip.compress(output_of(binary, "man"), mtime=0))
    for shell, path in COMPLETIONS.items():
        write(share / path, output_of(binary, "completions", shell))
    licences = [file.read_bytes() for file in sorted(ROOT.glob("LICENSE-*"))]
    write(share / "doc" / NAME / "copyright", b"\n".join(licences))
    write(share / "doc" / NAME / "CHANGELOG.md", (ROOT / "CHANGELOG.md").read_bytes())


def build_tarball(prefix: Path, folder: Path) -> None:
    def as_root(entry: tarfile.TarInfo) -> tarfile.TarInfo:
        entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "root", "root"
        return entry

    stem = f"{NAME}-{VERSION}-{MACHINE}-linux"
    with tarfile.open(folder / f"{stem}.tar.gz", "w:gz") as archive:
        archive.add(prefix, stem, filter=as_root)


def build_deb(root: Path, folder: Path) -> None:
    architecture = {"x86_64": "amd64", "aarch64": "arm64"}[MACHINE]
    fields = {
        "Package": NAME,
        "Version": VERSION,
        "Architecture": architecture,
        "Maintainer": os.environ.get("MAINTAINER", f"The {NAME} authors"),
        "Installed-Size": sum(file.stat().st_size for file in root.rglob("*")) // 1024,
        "Depends": ", ".join([f"libc6 (>= {OLDEST_GLIBC})", *MESA]),
        "Section": "graphics",
        "Priority": "optional",
        "Description": f"headless renderer of scenes, models and shaders\n {PACKAGE['description']}.",
    }
    write(root / "DEBIAN" / "control", "".join(f"{key}: {value}\n" for key, value in fields.items()).encode())
    # An older dpkg cannot read zstd, which is Ubuntu's default.
    output_of("dpkg-deb", "--root-owner-group", "-Zxz", "--build", root, folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "target" / "packages", help="where they go")
    destination: Path = parser.parse_args().folder
    os.umask(0o022)
    third_party = ROOT / "LICENSE-THIRD-PARTY"
    with tempfile.TemporaryDirectory() as scratch:
        packages, root = Path(scratch, "packages"), Path(scratch, "root")
        try:
            write(third_party, third_party_licences())
            lay_out(build_wheel(packages), root / "usr")
        finally:
            third_party.unlink(missing_ok=True)
        build_tarball(root / "usr", packages)
        build_deb(root, packages)
        sums = [
            f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.name}\n" for file in sorted(packages.iterdir())
        ]
        write(packages / "SHA256SUMS", "".join(sums).encode())
        destination.mkdir(parents=True, exist_ok=True)
        for file in sorted(packages.iterdir()):
            print(shutil.copy(file, destination))


if __name__ == "__main__":
    main()
