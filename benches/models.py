"""Writes a closed, rippled ring as a model: models.py TRIANGLES FILE...

Each file's extension chooses its format. Only the GLB has normals, as is usual for these formats.
"""

import json
import math
import struct
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Mesh:
    positions: NDArray[np.float32]
    normals: NDArray[np.float32]
    triangles: NDArray[np.uint32]


def ring(triangles: int, ripples: int) -> Mesh:
    across = round(math.sqrt(triangles / 4))
    around = round(triangles / 2 / across)
    i, j = np.meshgrid(np.arange(around), np.arange(across), indexing="ij")
    u, v = math.tau * i / around, math.tau * j / across
    tube = 0.6 + 0.04 * np.sin(ripples * u) * np.sin(7 * v)
    reach = 2 + tube * np.cos(v)
    points = np.stack([reach * np.cos(u), reach * np.sin(u), tube * np.sin(v)], axis=-1)
    normals = np.cross(*(np.roll(points, -1, axis) - np.roll(points, 1, axis) for axis in (0, 1)))
    normals /= np.linalg.norm(normals, axis=-1, keepdims=True)
    a, b, c, d = ((i + di) % around * across + (j + dj) % across for di, dj in [(0, 0), (1, 0), (1, 1), (0, 1)])
    corners = np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)
    return Mesh(points.reshape(-1, 3).astype("<f4"), normals.reshape(-1, 3).astype("<f4"), corners.astype("<u4"))


def stl(mesh: Mesh) -> bytes:
    facets = np.zeros(len(mesh.triangles), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    facets["normal"] = mesh.normals[mesh.triangles[:, 0]]
    facets["corners"] = mesh.positions[mesh.triangles]
    return bytes(80) + struct.pack("<I", len(facets)) + facets.tobytes()


def ply(mesh: Mesh) -> bytes:
    faces = np.zeros(len(mesh.triangles), [("count", "u1"), ("corners", "<u4", 3)])
    faces["count"], faces["corners"] = 3, mesh.triangles
    header = ["ply", "format binary_little_endian 1.0", f"element vertex {len(mesh.positions)}"]
    header += [f"property float {axis}" for axis in "xyz"]
    header += [f"element face {len(faces)}", "property list uchar int vertex_indices", "end_header\n"]
    return "\n".join(header).encode() + mesh.positions.tobytes() + faces.tobytes()


def obj(mesh: Mesh) -> bytes:
    vertices = "".join(f"v {x:.6f} {y:.6f} {z:.6f}\n" for x, y, z in mesh.positions.tolist())
    return (vertices + "".join(f"f {a} {b} {c}\n" for a, b, c in (mesh.triangles + 1).tolist())).encode()


def glb(mesh: Mesh) -> bytes:
    parts = [mesh.positions.tobytes(), mesh.normals.tobytes(), mesh.triangles.tobytes()]
    binary = b"".join(parts)
    vectors = {"componentType": 5126, "count": len(mesh.positions), "type": "VEC3"}
    bounds = {"min": mesh.positions.min(axis=0).tolist(), "max": mesh.positions.max(axis=0).tolist()}
    root = {
        "asset": {"version": "2.0"},
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "NORMAL": 1}, "indices": 2}]}],
        "buffers": [{"byteLength": len(binary)}],
        "bufferViews": [
            {"buffer": 0, "byteOffset": sum(map(len, parts[:number])), "byteLength": len(part)}
            for number, part in enumerate(parts)
        ],
        "accessors": [
            {"bufferView": 0, **vectors, **bounds},
            {"bufferView": 1, **vectors},
            {"bufferView": 2, "componentType": 5125, "count": mesh.triangles.size, "type": "SCALAR"},
        ],
    }
    text = json.dumps(root).encode()
    text += b" " * (-len(text) % 4)
    chunks = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(binary), b"BIN\0") + binary
    return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks


WRITERS: dict[str, Callable[[Mesh], bytes]] = {".stl": stl, ".ply": ply, ".obj": obj, ".glb": glb}


def main() -> None:
    """Files of different names get different ripples, so that no two models of a batch are the same."""
    triangles, paths = int(sys.argv[1]), [Path(name) for name in sys.argv[2:]]
    stems = {stem: number for number, stem in enumerate(dict.fromkeys(path.stem for path in paths))}
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(WRITERS[path.suffix](ring(triangles, 24 + stems[path.stem])))


if __name__ == "__main__":
    main()
