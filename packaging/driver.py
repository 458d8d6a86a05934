"""Makes the bundled driver: Mesa's llvmpipe and the libraries that it links, from conda-forge's packages.

The program may load it after it has tried the system's libEGL, which can bring in another libstdc++ or LLVM. The
dynamic linker takes two libraries of one soname for the same library, so each of ours is given a private soname.
"""

import hashlib
import json
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import elf

HERE = Path(__file__).resolve().parent
LOCK = HERE / f"driver-{platform.machine()}.lock"
# src/gl/platform/linux/bundled.rs looks for the first of these, under its private name, and for the vendor file.
EGL = "libEGL.so.1"
MESA = "libEGL_mesa.so.0"
VENDOR_FILE = "mesa.json"
LICENCE_FILE = "LICENSE-DRIVER"
GLIBC = ("ld-linux", "libc.so", "libdl.so", "libm.so", "libpthread.so", "librt.so")
# LLVM uses this only to merge Windows manifests. With the ICU and iconv that it links, it would add 38 MB unpacked.
XML_LIBRARY = "libxml2.so"
XML_SYMBOL_PREFIX = b"xml"
# These packages name their licences but lack the full texts, so Debian's or Ubuntu's copies are added.
EXTRA_LICENCES = {
    "libgcc": Path("/usr/share/common-licenses/GPL-3"),
    "libstdcxx": Path("/usr/share/common-licenses/GPL-3"),
    "mesa-libgallium": Path("/usr/share/doc/libegl-mesa0/copyright"),
}


@dataclass(frozen=True)
class Package:
    name: str
    version: str
    build: str
    sha256: str

    @property
    def stem(self) -> str:
        return f"{self.name}-{self.version}-{self.build}"


def locked_packages() -> list[Package]:
    lines = LOCK.read_text().splitlines()
    return [Package(*line.split()) for line in lines if line and not line.startswith("#")]


def find_archive(package: Package, downloads: Path) -> Path | None:
    return next(downloads.rglob(f"{package.stem}.conda"), None)


def download(packages: list[Package], downloads: Path) -> None:
    missing = [package for package in packages if not find_archive(package, downloads)]
    if not missing:
        return
    command = ["micromamba", "create", "--yes", "--quiet", "--download-only", "--no-deps", "--name", "driver"]
    command += ["--root-prefix", str(downloads), "--override-channels", "--channel", "conda-forge"]
    command += [f"{package.name}=={package.version}={package.build}" for package in missing]
    subprocess.run(command, env=os.environ | {"CONDA_PKGS_DIRS": str(downloads / "pkgs")}, check=True)


def unpack(package: Package, downloads: Path, folder: Path) -> None:
    archive = find_archive(package, downloads)
    if archive is None:
        sys.exit(f"micromamba did not download {package.stem}")
    found = hashlib.sha256(archive.read_bytes()).hexdigest()
    if found != package.sha256:
        sys.exit(f"{archive} has the SHA-256 {found}, but {LOCK.name} says {package.sha256}")
    subprocess.run(["micromamba", "package", "extract", archive, folder], check=True, stdout=subprocess.DEVNULL)


def private_name(soname: str) -> str:
    """`libEGL.so.1` becomes `libEGL-torus.so.1`."""
    return re.sub(r"\.so\b", "-torus.so", soname, count=1)


def patchelf(library: Path, *options: str) -> str:
    return subprocess.run(["patchelf", *options, library], check=True, stdout=subprocess.PIPE, text=True).stdout


def copy_library(soname: str, unpacked: Path, folder: Path) -> None:
    """Copies a library under its private name, and then those that it links."""
    library = folder / private_name(soname)
    if library.exists():
        return
    source = next(unpacked.glob(f"*/lib/{soname}"), None)
    if source is None:
        sys.exit(f"the driver needs {soname}, which no package in {LOCK.name} has")
    subprocess.run(["strip", "--strip-unneeded", "-o", library, source], check=True)
    renamings = []
    for needed in patchelf(library, "--print-needed").split():
        if needed.startswith(XML_LIBRARY):
            elf.make_imports_weak(library, XML_SYMBOL_PREFIX)
            patchelf(library, "--remove-needed", needed)
        elif not needed.startswith(GLIBC):
            copy_library(needed, unpacked, folder)
            renamings += ["--replace-needed", needed, private_name(needed)]
    if renamings:
        patchelf(library, *renamings)
    patchelf(library, "--set-soname", library.name)
    patchelf(library, "--set-rpath", "$ORIGIN")


def licence_texts(package: Package, folder: Path) -> str:
    licence = json.loads((folder / "info" / "index.json").read_text())["license"]
    files = [file for place in ("info", "share") for file in sorted(folder.glob(f"{place}/licenses/**/*"))]
    texts = [file.read_text(errors="replace").strip() for file in files if file.is_file()]
    if not texts:
        sys.exit(f"{package.stem} has no licence text")
    if extra := EXTRA_LICENCES.get(package.name):
        if not extra.exists():
            sys.exit(f"the licence of {package.name} is taken from {extra}, which is missing; run .ci/install")
        texts.append(extra.read_text().strip())
    return f"==== {package.stem} ({licence})\n\n" + "\n\n".join(texts) + "\n\n"


def assemble(downloads: Path, scratch: Path) -> Path:
    packages = locked_packages()
    unpacked, folder = scratch / "unpacked", scratch / "driver"
    unpacked.mkdir()
    folder.mkdir()
    download(packages, downloads)
    licences = (
        "These libraries come from the conda-forge packages below, whose recipes say where the source of each is.\n"
        "They have been stripped and renamed, and LLVM no longer links libxml2. Their code is unchanged.\n\n"
    )
    for package in packages:
        unpack(package, downloads, unpacked / package.stem)
        licences += licence_texts(package, unpacked / package.stem)
    (folder / LICENCE_FILE).write_text(licences)
    for soname in (EGL, MESA):
        copy_library(soname, unpacked, folder)
    # With no folder in the path, only our libEGL finds it. A worker process inherits the setting that names this
    # file, and may try the system's libEGL first.
    vendor = {"file_format_version": "1.0.0", "ICD": {"library_path": private_name(MESA)}}
    (folder / VENDOR_FILE).write_text(json.dumps(vendor) + "\n")
    return folder


def build(work: Path) -> Path:
    """Returns the driver's folder. It is kept in `work`, and made again when the lock file or this code changes."""
    recipe = b"".join(file.read_bytes() for file in (LOCK, HERE / "driver.py", HERE / "elf.py"))
    folder = work / f"driver-{hashlib.sha256(recipe).hexdigest()[:16]}"
    if folder.exists():
        return folder
    for tool in ("micromamba", "patchelf", "strip"):
        if not shutil.which(tool):
            sys.exit(f"the self-contained packages need {tool}: install it, or leave them out with --no-driver")
    work.mkdir(parents=True, exist_ok=True)
    for outdated in work.glob("driver-*"):
        shutil.rmtree(outdated)
    with tempfile.TemporaryDirectory(dir=work) as scratch:
        assemble(work / "conda", Path(scratch)).rename(folder)
    return folder
