"""Writes the files that the benchmark works on."""

import math
from pathlib import Path


def torus_obj(path: Path, around: int, across: int, on_floor: bool = False) -> Path:
    """The renderer's own triangles. On the floor, they are those of scenes/ssao.toml."""
    with path.open("w") as out:
        for i in range(around + 1):
            for j in range(across + 1):
                u, v = math.tau * (i % around) / around, math.tau * (j % across) / across
                x, y, z = math.cos(v) * math.cos(u), math.cos(v) * math.sin(u), math.sin(v)
                out.write(f"v {2 * math.cos(u) + x / 2:.6f} {2 * math.sin(u) + y / 2:.6f} {(z + on_floor) / 2:.6f}\n")
                out.write(f"vn {x:.6f} {y:.6f} {z:.6f}\n")
        for i in range(around):
            for j in range(across):
                a, b = i * (across + 1) + j + 1, (i + 1) * (across + 1) + j + 1
                out.write(f"f {a}//{a} {b}//{b} {b + 1}//{b + 1}\nf {a}//{a} {b + 1}//{b + 1} {a + 1}//{a + 1}\n")
        if on_floor:
            first = (around + 1) * (across + 1) + 1
            out.writelines(f"v {x} {y} 0\nvn 0 0 1\n" for x, y in [(-4.5, -4.5), (4.5, -4.5), (4.5, 4.5), (-4.5, 4.5)])
            for corners in [(0, 1, 2), (0, 2, 3)]:
                out.write("f " + " ".join(f"{first + corner}//{first + corner}" for corner in corners) + "\n")
    return path


def scenes(folder: Path, count: int, styles: list[str]) -> Path:
    """Small scenes that all differ."""
    folder.mkdir(parents=True, exist_ok=True)
    for index in range(count):
        (folder / f"{index:05}.toml").write_text(
            f'style = "{styles[index % len(styles)]}"\nimage.size = [320, 240]\n'
            f"torus.minor_radius = {0.3 + index % 50 / 100}\ncamera.azimuth = {index}\n"
        )
    return folder
