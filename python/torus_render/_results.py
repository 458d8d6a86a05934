"""What rendering and comparing give back."""

import os
import struct
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._worker import Error


@dataclass(frozen=True, eq=False)
class Camera:
    """The camera that a picture was drawn with, after any fitting."""

    matrix: NDArray[np.float64]
    """4 by 4, camera to world. The camera looks down its own -Z, with +Y up."""
    intrinsics: tuple[float, float, float, float] | None
    """fx, fy, cx and cy in pixels, from the centre of the top-left pixel. An orthographic camera has none."""
    near: float
    far: float
    height: float | None = None
    """That of an orthographic view, in world units."""


@dataclass(frozen=True)
class Part:
    """What one number of the `part` pass stands for."""

    number: int
    object: int
    node: str
    material: str


@dataclass(frozen=True, eq=False, repr=False)
class Picture:
    """NumPy takes it for its `color`, and a notebook shows it."""

    color: NDArray[np.uint8]
    """Height by width by 4: sRGB with straight alpha, from the top row down."""
    passes: dict[str, NDArray[Any]] = field(default_factory=dict)
    camera: Camera | None = None
    parts: list[Part] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes `color` as a PNG."""
        if Path(path).suffix.lower() != ".png":
            raise Error(f"cannot write {os.fspath(path)}: it must be a .png")
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_bytes(self._repr_png_())

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.color, dtype) if copy else np.asarray(self.color, dtype)

    def __repr__(self) -> str:
        return f"Picture({self.color.shape[1]}x{self.color.shape[0]}, passes={list(self.passes)})"

    def _repr_png_(self) -> bytes:
        height, width, _ = self.color.shape
        # Each row starts with its filter, which is none.
        rows = np.insert(self.color.reshape(height, -1), 0, 0, axis=1)
        header = struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0)
        chunks = [
            png_chunk(b"IHDR", header),
            png_chunk(b"IDAT", zlib.compress(rows.tobytes())),
            png_chunk(b"IEND", b""),
        ]
        return b"\x89PNG\r\n\x1a\n" + b"".join(chunks)


@dataclass(frozen=True)
class Comparison:
    """It is true if the pictures are the same."""

    same: bool
    score: float | None
    """None if they cannot be set side by side, as when their sizes differ."""
    message: str
    """Where and why they differ."""
    diff: Picture | None
    """None if they are the same."""

    def __bool__(self) -> bool:
        return self.same


def png_chunk(kind: bytes, contents: bytes) -> bytes:
    return struct.pack(">I", len(contents)) + kind + contents + struct.pack(">I", zlib.crc32(kind + contents))
