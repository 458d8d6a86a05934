"""pyrender draws colour and depth from each camera of a transforms.json. It takes 4 samples, as we do."""

import argparse
import json
from pathlib import Path

import numpy as np
import PIL.Image
import pyrender
import trimesh


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("cameras", type=Path)
    parser.add_argument("--folder", type=Path, help="write PNGs there, and do not just make the arrays")
    job = parser.parse_args()
    data = json.loads(job.cameras.read_text())

    model = trimesh.load_scene(job.model).apply_transform(data["model_matrix"])
    scene = pyrender.Scene.from_trimesh_scene(model, bg_color=[0.2, 0.2, 0.2], ambient_light=[0.1, 0.1, 0.1])
    lens = pyrender.IntrinsicsCamera(data["fl_x"], data["fl_y"], data["cx"], data["cy"], data["near"], data["far"])
    camera = scene.add(lens)
    scene.add(pyrender.DirectionalLight(intensity=3), parent_node=camera)
    renderer = pyrender.OffscreenRenderer(data["w"], data["h"])
    for number, frame in enumerate(data["frames"]):
        scene.set_pose(camera, np.array(frame["transform_matrix"]))
        color, depth = renderer.render(scene)
        if job.folder:
            for name, array in [("color", color), ("depth", np.round(1000 * depth).astype(np.uint16))]:
                PIL.Image.fromarray(array).save(job.folder / f"pyrender-{number:04}-{name}.png", compress_level=1)


if __name__ == "__main__":
    main()
