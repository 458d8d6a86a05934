"""Writes a wheel that holds a program, its files, and a package of pure Python."""

import base64
import hashlib
import stat
import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path

# PyPI refuses a larger file.
MAX_BYTES = 100 * 1024 * 1024


@dataclass
class Wheel:
    name: str
    version: str
    platform_tag: str
    # Lines of METADATA, such as `Summary: ...`.
    fields: list[str]
    readme: str
    program: Path
    # The folder of the Python package.
    package: Path
    # By group, and then by name.
    entry_points: dict[str, dict[str, str]]
    licences: list[Path]
    # Each is installed at its key, counted from the folder above the program's.
    data: dict[str, Path]

    @property
    def stem(self) -> str:
        return f"{self.name.replace('-', '_')}-{self.version}"

    @property
    def tag(self) -> str:
        return f"py3-none-{self.platform_tag}"

    def metadata(self) -> str:
        lines = ["Metadata-Version: 2.4", f"Name: {self.name}", f"Version: {self.version}", *self.fields]
        lines += [f"License-File: {file.name}" for file in self.licences]
        lines += ["Description-Content-Type: text/markdown", "", self.readme]
        return "\n".join(lines)

    def entry_points_text(self) -> str:
        lines = []
        for group, points in self.entry_points.items():
            lines += [f"[{group}]", *(f"{name} = {target}" for name, target in points.items()), ""]
        return "\n".join(lines)

    def contents(self) -> dict[str, bytes]:
        data, info = f"{self.stem}.data", f"{self.stem}.dist-info"
        files = {f"{data}/scripts/{self.program.name}": self.program.read_bytes()}
        files |= {f"{data}/data/{place}": file.read_bytes() for place, file in self.data.items()}
        files |= {f"{info}/licenses/{file.name}": file.read_bytes() for file in self.licences}
        for file in [*sorted(self.package.glob("*.py")), self.package / "py.typed"]:
            files[f"{self.package.name}/{file.name}"] = file.read_bytes()
        files[f"{info}/entry_points.txt"] = self.entry_points_text().encode()
        files[f"{info}/METADATA"] = self.metadata().encode()
        files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nRoot-Is-Purelib: false\nTag: {self.tag}\n".encode()
        record = "".join(record_line(name, contents) for name, contents in files.items())
        files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()
        return files

    def write(self, folder: Path) -> None:
        path = folder / f"{self.stem}-{self.tag}.whl"
        with zipfile.ZipFile(path, "w") as archive:
            for name, contents in self.contents().items():
                entry = zipfile.ZipInfo(name)
                mode = 0o755 if ".data/scripts/" in name else 0o644
                entry.external_attr = (stat.S_IFREG | mode) << 16
                archive.writestr(entry, contents, zipfile.ZIP_DEFLATED)
        size = path.stat().st_size
        if size >= MAX_BYTES:
            sys.exit(f"{path.name} is {size} bytes, and must be under {MAX_BYTES} for PyPI")


def record_line(name: str, contents: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(contents).digest()).decode().rstrip("=")
    return f"{name},sha256={digest},{len(contents)}\n"
