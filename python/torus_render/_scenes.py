"""From each form in which a scene may be given to the one that the worker takes."""

import base64
import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._results import Camera
from ._worker import Error


@dataclass(frozen=True, eq=False)
class Mesh:
    """A model from arrays, with +Z up. Without `faces` it is a point cloud."""

    vertices: ArrayLike
    """N rows of x, y and z."""
    faces: ArrayLike | None = None
    """Rows of three or more vertex numbers, counted from 0."""
    colors: ArrayLike | None = None
    """N rows of sRGB: integers up to 255, or floats up to 1."""
    normals: ArrayLike | None = None
    """N rows. They are made if none are given."""


Scene: TypeAlias = str | os.PathLike[str] | Mapping[str, object] | Mesh | None
Preset = Literal["studio", "thumbnail"]


def source(scene: Scene, preset: Preset | None, keys: Mapping[str, object]) -> dict[str, object]:
    if preset not in (None, "studio", "thumbnail"):
        raise Error(f"there is no preset {preset}; there are studio and thumbnail")
    changes = [("extends", f"builtin:{preset}")] if preset else []
    return {"base": base(scene), "keys": changes + [(key, to_toml(value)) for key, value in keys.items()]}


def base(scene: Scene) -> dict[str, str]:
    if isinstance(scene, Mesh):
        return {"ply": base64.b64encode(to_ply(scene)).decode()}
    if scene is None or isinstance(scene, Mapping):
        lines = [f"{'.'.join(map(to_toml, key.split('.')))} = {to_toml(value)}" for key, value in (scene or {}).items()]
        return {"toml": "\n".join(lines)}
    if isinstance(scene, str) and is_toml(scene):
        return {"toml": scene}
    if not isinstance(scene, str | os.PathLike):
        raise TypeError(f"a scene is a path, TOML, a dict or torus_render.Mesh(vertices, faces), not {type(scene)}")
    return {"path": os.fspath(scene)}


def is_toml(text: str) -> bool:
    looks_like_it = not text or "=" in text or "\n" in text or (text.startswith("[") and text.endswith("]"))
    # No line of TOML ends as a file's name does.
    looks_like_a_path = re.fullmatch(r"[^\n#]*\.(3mf|[a-z]+)", text, re.IGNORECASE)
    return looks_like_it and not looks_like_a_path and not os.path.exists(text)


def to_toml(value: object) -> str:
    """`None` stands for `false`, which turns a table off."""
    if isinstance(value, Camera):
        value = camera_keys(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if value is None or isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{to_toml(str(key))} = {to_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(to_toml, value)) + "]"
    raise TypeError(f"a scene cannot hold a {type(value).__name__}")


def camera_keys(camera: Camera) -> dict[str, object]:
    placed: dict[str, object] = {"matrix": camera.matrix, "near": camera.near, "far": camera.far}
    if camera.intrinsics is None:
        return placed | {"projection": "orthographic", "height": camera.height}
    return placed | {"intrinsics": camera.intrinsics}


def vertex_rows(name: str, given: ArrayLike, count: int | None, widths: tuple[int, ...] = (3,)) -> NDArray[Any]:
    rows = np.asarray(given)
    if rows.ndim != 2 or rows.shape[1] not in widths or count not in (None, len(rows)):
        raise Error(f"Mesh.{name} has the shape {rows.shape}, and must have ({count or 'N'}, 3)")
    return rows


def to_ply(mesh: Mesh) -> bytes:
    vertices = vertex_rows("vertices", mesh.vertices, None)
    header = ["ply", "format binary_little_endian 1.0", f"element vertex {len(vertices)}"]
    header += [f"property double {name}" for name in "xyz"]
    columns = [as_bytes(vertices, "<f8")]
    if mesh.normals is not None:
        header += [f"property float n{name}" for name in "xyz"]
        columns.append(as_bytes(vertex_rows("normals", mesh.normals, len(vertices)), "<f4"))
    if mesh.colors is not None:
        colors = vertex_rows("colors", mesh.colors, len(vertices), (3, 4))
        levels = np.round(colors * 255) if colors.dtype.kind == "f" else colors
        if levels.size and not 0 <= levels.min() <= levels.max() <= 255:
            raise Error("Mesh.colors must be integers from 0 to 255, or floats from 0 to 1")
        header += [f"property uchar {name}" for name in ["red", "green", "blue", "alpha"][: colors.shape[1]]]
        columns.append(as_bytes(levels, "u1"))
    body = np.hstack(columns).tobytes()

    if mesh.faces is not None and (faces := np.asarray(mesh.faces)).size:
        if faces.ndim != 2 or faces.shape[1] < 3 or faces.dtype.kind not in "iu":
            raise Error(f"Mesh.faces must be rows of 3 or more integers, and is {faces.dtype} of shape {faces.shape}")
        if faces.min() < 0 or faces.max() >= len(vertices):
            raise Error(f"Mesh.faces must count the {len(vertices)} vertices from 0")
        header += [f"element face {len(faces)}", "property list uint uint vertex_indices"]
        body += as_bytes(np.insert(faces.astype("<u4"), 0, faces.shape[1], axis=1), "<u4").tobytes()
    return "\n".join([*header, "end_header", ""]).encode() + body


def as_bytes(rows: NDArray[Any], of_type: str) -> NDArray[np.uint8]:
    return np.ascontiguousarray(rows, of_type).view(np.uint8)
