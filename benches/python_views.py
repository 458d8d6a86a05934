"""Our Python package draws colour and depth from each camera of a transforms.json: python_views.py MODEL CAMERAS"""

import json
import sys
from pathlib import Path

import torus_render


def main() -> None:
    model, cameras = sys.argv[1:]
    data = json.loads(Path(cameras).read_text())
    lens = {"intrinsics": [data["fl_x"], data["fl_y"], data["cx"] - 0.5, data["cy"] - 0.5]}
    lens |= {"near": data["near"], "far": data["far"]}
    for frame in data["frames"]:
        keys = {"style": "pbr", "camera": {"matrix": frame["transform_matrix"], **lens}}
        torus_render.render(model, size=(data["w"], data["h"]), passes=["depth"], keys=keys)


if __name__ == "__main__":
    main()
