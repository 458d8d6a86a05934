"""F3D on the benchmark's scene: f3d_peer.py MODEL.obj OUT_FOLDER FRAMES [ssao]."""

import math
import sys

import f3d


def turned(point: tuple[float, float, float], angle: float) -> tuple[float, float, float]:
    """Turning the camera one way about Y shows the torus turned the other way."""
    x, y, z = point
    return x * math.cos(angle) - z * math.sin(angle), y, x * math.sin(angle) + z * math.cos(angle)


def main() -> None:
    model, folder, frames = sys.argv[1], sys.argv[2], int(sys.argv[3])
    engine = f3d.Engine.create_egl()
    engine.window.size = (1024, 768)
    engine.options.update(
        {
            "render.effect.antialiasing.mode": "none",
            "render.effect.ambient_occlusion": "ssao" in sys.argv[4:],
            "render.background.color": [0.2, 0.2, 0.2],
            "model.color.rgb": [0.84, 0.16, 0.16],
            "scene.up_direction": [0.0, 0.0, 1.0],
        }
    )
    engine.scene.add(model)
    camera = engine.window.camera
    for frame in range(frames):
        angle = math.tau * frame / frames
        camera.state = f3d.CameraState(turned((5, -6, 5), angle), (0, 0, 0), turned((0, 0, 1), angle), 35)
        engine.window.render_to_image().save(f"{folder}/f3d-{frame:04}.png")


if __name__ == "__main__":
    main()
