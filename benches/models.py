"""Writes a closed, rippled ring as a model: models.py TRIANGLES FILE...

Each file's extension chooses its format. Only the GLB has normals, as is usual for these formats.
"""

import io
import json
import math
import struct
import sys
import zipfile
import zlib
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


def three_mf(mesh: Mesh) -> bytes:
    vertices = "".join(f'<vertex x="{x:.6f}" y="{y:.6f}" z="{z:.6f}"/>\n' for x, y, z in mesh.positions.tolist())
    triangles = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>\n' for a, b, c in mesh.triangles.tolist())
    shape = f'<object id="1"><mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh></object>'
    model = f'<model><resources>{shape}</resources><build><item objectid="1"/></build></model>'
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("3D/3dmodel.model", model)
    return file.getvalue()


def collada(mesh: Mesh) -> bytes:
    numbers = " ".join(f"{number:.6f}" for number in mesh.positions.ravel().tolist())
    indices = " ".join(map(str, mesh.triangles.ravel().tolist()))
    return f"""<COLLADA><library_geometries><geometry id="ring"><mesh>
        <source id="points"><float_array>{numbers}</float_array></source>
        <vertices id="vertices"><input semantic="POSITION" source="#points"/></vertices>
        <triangles><input semantic="VERTEX" source="#vertices" offset="0"/><p>{indices}</p></triangles>
        </mesh></geometry></library_geometries><library_visual_scenes><visual_scene>
        <node><instance_geometry url="#ring"/></node></visual_scene></library_visual_scenes></COLLADA>""".encode()


@dataclass(frozen=True)
class FbxNode:
    name: bytes
    properties: tuple[bytes, ...] = ()
    children: tuple["FbxNode", ...] = ()

    def encode(self, start: int) -> bytes:
        """Each node begins with the place in the file where it ends."""
        properties = b"".join(self.properties)
        body = bytes([len(self.name)]) + self.name + properties
        for child in self.children:
            body += child.encode(start + 12 + len(body))
        body += bytes(13 if self.children else 0)
        return struct.pack("<III", start + 12 + len(body), len(self.properties), len(properties)) + body


def fbx(mesh: Mesh) -> bytes:
    def text(value: bytes) -> bytes:
        return b"S" + struct.pack("<I", len(value)) + value

    def identity(value: int) -> bytes:
        return b"L" + struct.pack("<q", value)

    def array(kind: bytes, values: NDArray[np.generic]) -> bytes:
        packed = zlib.compress(values.tobytes(), 1)
        return kind + struct.pack("<III", values.size, 1, len(packed)) + packed

    # A polygon's last index is written as its complement.
    corners = mesh.triangles.astype("<i4") ^ np.array([0, 0, -1], "<i4")
    vertices = FbxNode(b"Vertices", (array(b"d", mesh.positions.astype("<f8")),))
    indices = FbxNode(b"PolygonVertexIndex", (array(b"i", corners),))
    geometry = FbxNode(b"Geometry", (identity(1), text(b"ring\0\1Geometry"), text(b"Mesh")), (vertices, indices))
    model = FbxNode(b"Model", (identity(2), text(b"ring\0\1Model"), text(b"Mesh")))
    links = tuple(FbxNode(b"C", (text(b"OO"), identity(child), identity(parent))) for child, parent in [(1, 2), (2, 0)])
    file = b"Kaydara FBX Binary  \0\x1a\0" + struct.pack("<I", 7400)
    for node in [FbxNode(b"Objects", children=(geometry, model)), FbxNode(b"Connections", children=links)]:
        file += node.encode(len(file))
    return file + bytes(13)


WRITERS: dict[str, Callable[[Mesh], bytes]] = {
    ".stl": stl,
    ".ply": ply,
    ".obj": obj,
    ".glb": glb,
    ".3mf": three_mf,
    ".dae": collada,
    ".fbx": fbx,
}


def main() -> None:
    """Files of different names get different ripples, so that no two models of a batch are the same."""
    triangles, paths = int(sys.argv[1]), [Path(name) for name in sys.argv[2:]]
    stems = {stem: number for number, stem in enumerate(dict.fromkeys(path.stem for path in paths))}
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(WRITERS[path.suffix](ring(triangles, 24 + stems[path.stem])))


if __name__ == "__main__":
    main()
