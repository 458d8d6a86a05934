#!/usr/bin/env python3
"""Builds one system's packages and their SHA256SUMS, all from one binary.

Linux gets a wheel, a tarball and a .deb, and on x86-64 also a wheel and a tarball that bring a driver. macOS gets a
wheel and a tarball, and Windows a wheel and a zip. docs/install.md lists the tools that this needs.
"""

import argparse
import dataclasses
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
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import driver
from wheels import Wheel

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "target" / "packaging"
PACKAGE = tomllib.loads((ROOT / "Cargo.toml").read_text())["package"]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
NAME, VERSION = PACKAGE["name"], PACKAGE["version"]
BUNDLED_NAME = f"{NAME}-bundled"
# Where src/gl/platform/linux/bundled.rs looks, from the folder above the program's.
DRIVER_FOLDER = f"libexec/{NAME}/driver"
MACHINE = platform.machine().replace("arm64", "aarch64")
# Zig's linker keeps the binary to what this release of glibc has.
OLDEST_GLIBC = "2.17"
MANYLINUX = "manylinux_" + OLDEST_GLIBC.replace(".", "_")
WINDOWS_TARGET = "x86_64-pc-windows-gnu"
# Each of Rust's targets that can be packaged, and the name that pip has for it.
WHEEL_TAGS = {
    "x86_64-unknown-linux-gnu": f"{MANYLINUX}_x86_64.manylinux2014_x86_64",
    "aarch64-unknown-linux-gnu": f"{MANYLINUX}_aarch64.manylinux2014_aarch64",
    "aarch64-apple-darwin": "macosx_11_0_arm64",
    WINDOWS_TARGET: "win_amd64",
}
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


def licence_notice(licence: str, authors: list[str]) -> str:
    """For a crate that is published without its licence's text."""
    holders = ", ".join(authors) or "its authors"
    return f"By {holders}. Licensed under {licence}. LICENSE-MIT and LICENSE-APACHE have the terms of those two."


def third_party_licences(target: str) -> bytes:
    """The licences of the crates that are linked in, which ask to travel with the binary. Each text comes once."""
    edges = "normal,no-proc-macro"
    tree = output_of("cargo", "tree", "--locked", "--target", target, "--edges", edges, "--prefix", "none")
    linked = {tuple(line.split()[:2]) for line in tree.decode().splitlines()}
    metadata = output_of("cargo", "metadata", "--locked", "--format-version", "1", "--filter-platform", target)
    crates_of: dict[str, list[str]] = {}
    for crate in json.loads(metadata)["packages"]:
        if crate["name"] == NAME or (crate["name"], f"v{crate['version']}") not in linked:
            continue
        files = [file for file in sorted(Path(crate["manifest_path"]).parent.iterdir()) if file.is_file()]
        notices = [file for file in files if file.name.upper().startswith(("LICEN", "COPYING", "NOTICE"))]
        texts = [file.read_text(errors="replace").strip() for file in notices]
        for text in texts or [licence_notice(crate["license"], crate["authors"])]:
            crates_of.setdefault(text, []).append(f"{crate['name']} {crate['version']}")
    return "".join(f"==== {', '.join(crates)}\n\n{text}\n\n" for text, crates in crates_of.items()).encode()


def cargo_settings() -> dict[str, str]:
    # The binary's messages would otherwise hold the builder's own paths.
    cargo_home = os.environ.get("CARGO_HOME", Path.home() / ".cargo")
    return os.environ | {
        "CARGO_TARGET_DIR": str(WORK / "cargo"),
        "CARGO_ENCODED_RUSTFLAGS": f"--remap-path-prefix={cargo_home}=cargo\x1f--remap-path-prefix={ROOT}=.",
    }


def compile_for_old_glibc() -> bytes:
    """maturin links with Zig, and checks that the binary needs nothing that an old Linux lacks."""
    tools = WORK / "venv" / "bin"
    if not (tools / "pip").exists():
        subprocess.run([sys.executable, "-m", "venv", tools.parent], check=True)
    requirements = ROOT / "packaging" / "requirements.txt"
    subprocess.run([tools / "pip", "install", "-q", "--disable-pip-version-check", "-r", requirements], check=True)
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [tools / "maturin", "build", "--release", "--zig", "--compatibility", MANYLINUX, "--out", folder],
            cwd=ROOT,
            env=cargo_settings() | {"PATH": f"{tools}{os.pathsep}{os.environ['PATH']}"},
            check=True,
        )
        with zipfile.ZipFile(next(Path(folder).glob("*.whl"))) as archive:
            return archive.read(next(name for name in archive.namelist() if name.endswith(f"/{NAME}")))


def program_name(target: str) -> str:
    return f"{NAME}.exe" if target == WINDOWS_TARGET else NAME


def compile_program(target: str) -> bytes:
    if "linux" in target:
        return compile_for_old_glibc()
    command = ["cargo", "build", "--release", "--locked", "--target", target]
    subprocess.run(command, cwd=ROOT, env=cargo_settings(), check=True)
    return (WORK / "cargo" / target / "release" / program_name(target)).read_bytes()


def small_wheel(target: str, program: Path, licences: list[Path]) -> Wheel:
    fields = [f"Summary: {PACKAGE['description']}", f"Keywords: {','.join(PACKAGE['keywords'])}"]
    fields += [f"Requires-Python: {PROJECT['requires-python']}"]
    fields += [f"Requires-Dist: {name}" for name in PROJECT["dependencies"]]
    return Wheel(
        name=NAME,
        version=VERSION,
        platform_tag=WHEEL_TAGS[target],
        fields=[*fields, "Classifier: Environment :: Console", f"License-Expression: {PACKAGE['license']}"],
        readme=(ROOT / "README.md").read_text(),
        program=program,
        package=ROOT / "python" / "torus_render",
        entry_points=PROJECT["entry-points"],
        licences=licences,
        data={},
    )


def lay_out(binary: Path, licences: list[Path], prefix: Path) -> None:
    """The files of the .deb and the tarballs, as they lie under /usr."""
    share = prefix / "share"
    write(prefix / "bin" / NAME, binary.read_bytes(), 0o755)
    write(share / "man" / "man1" / f"{NAME}.1.gz", gzip.compress(output_of(binary, "man"), mtime=0))
    for shell, path in COMPLETIONS.items():
        write(share / path, output_of(binary, "completions", shell))
    write(share / "doc" / NAME / "copyright", b"\n".join(file.read_bytes() for file in licences))
    write(share / "doc" / NAME / "CHANGELOG.md", (ROOT / "CHANGELOG.md").read_bytes())


def build_tarball(stem: str, prefix: Path, folder: Path) -> None:
    def as_root(entry: tarfile.TarInfo) -> tarfile.TarInfo:
        entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "root", "root"
        return entry

    # The default level, 9, takes several times as long over the driver, and saves little.
    with tarfile.open(folder / f"{stem}.tar.gz", "w:gz", compresslevel=6) as archive:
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


def build_zip(program: Path, licences: list[Path], folder: Path) -> None:
    stem = f"{NAME}-{VERSION}-x86_64-windows"
    with zipfile.ZipFile(folder / f"{stem}.zip", "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in [program, *licences, ROOT / "CHANGELOG.md"]:
            archive.write(file, f"{stem}/{file.name}")


def build_self_contained(small: Wheel, prefix: Path, folder: Path) -> None:
    """Adds the driver to the small wheel and to the files under `prefix`."""
    driver_folder = driver.build(WORK)
    shutil.copytree(driver_folder, prefix / DRIVER_FOLDER)
    wheel = dataclasses.replace(
        small,
        name=BUNDLED_NAME,
        # The program's licence does not cover the driver.
        fields=[field for field in small.fields if not field.startswith("License-Expression")],
        licences=[*small.licences, driver_folder / driver.LICENCE_FILE],
        data={f"{DRIVER_FOLDER}/{file.name}": file for file in sorted(driver_folder.iterdir())},
    )
    # Compressing the driver is most of the work, so the two are done side by side.
    with ThreadPoolExecutor() as pool:
        tarball = pool.submit(build_tarball, f"{BUNDLED_NAME}-{VERSION}-{MACHINE}-linux", prefix, folder)
        wheel.write(folder)
        tarball.result()


def build_packages(target: str, binary: bytes, scratch: Path, *, with_driver: bool) -> Path:
    """Returns the folder that holds them."""
    program, third_party = scratch / program_name(target), scratch / "LICENSE-THIRD-PARTY"
    packages, root = scratch / "packages", scratch / "root"
    packages.mkdir()
    write(program, binary, 0o755)
    write(third_party, third_party_licences(target))
    licences = [ROOT / "LICENSE-APACHE", ROOT / "LICENSE-MIT", third_party]
    wheel = small_wheel(target, program, licences)
    wheel.write(packages)
    if target == WINDOWS_TARGET:
        build_zip(program, licences, packages)
        return packages

    system = "linux" if "linux" in target else "macos"
    lay_out(program, licences, root / "usr")
    build_tarball(f"{NAME}-{VERSION}-{MACHINE}-{system}", root / "usr", packages)
    if system == "linux":
        build_deb(root, packages)
        if with_driver and driver.LOCK.exists():
            build_self_contained(wheel, root / "usr", packages)
    return packages


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "target" / "packages", help="where they go")
    parser.add_argument("--windows", action="store_true", help="cross-build for Windows, not for this machine")
    parser.add_argument("--no-driver", action="store_true", help="leave out the packages that bring a driver")
    parser.add_argument("--program", type=Path, help="pack this binary as it is, and compile nothing")
    options = parser.parse_args()
    target = WINDOWS_TARGET if options.windows else output_of("rustc", "--print", "host-tuple").decode().strip()
    if target not in WHEEL_TAGS:
        parser.error(f"there are no packages for {target}, only for {', '.join(WHEEL_TAGS)}")
    os.umask(0o022)
    binary = options.program.read_bytes() if options.program else compile_program(target)
    with tempfile.TemporaryDirectory() as scratch:
        packages = build_packages(target, binary, Path(scratch), with_driver=not options.no_driver)
        sums = [
            f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.name}\n" for file in sorted(packages.iterdir())
        ]
        write(packages / "SHA256SUMS", "".join(sums).encode())
        options.folder.mkdir(parents=True, exist_ok=True)
        for file in sorted(packages.iterdir()):
            print(shutil.copy(file, options.folder))


if __name__ == "__main__":
    main()
