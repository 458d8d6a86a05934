"""F3D on one of the benchmark's jobs. It writes f3d-0000.png and so on into the folder."""

import argparse
import math

import f3d


def turned(point: tuple[float, float, float], angle: float) -> tuple[float, float, float]:
    """Turning the camera one way about Y shows the torus turned the other way."""
    x, y, z = point
    return x * math.cos(angle) - z * math.sin(angle), y, x * math.sin(angle) + z * math.cos(angle)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("models", nargs="+")
    parser.add_argument("--torus-frames", type=int, help="draw the torus scenes, and not a 512x512 view of each model")
    parser.add_argument("--ssao", action="store_true")
    parser.add_argument("--environment", help="a panorama that lights the model, with tone mapping")
    return parser.parse_args()


def main() -> None:
    job = arguments()
    engine = f3d.Engine.create_egl()
    engine.window.size = (1024, 768) if job.torus_frames else (512, 512)
    engine.options.update({"render.effect.antialiasing.mode": "none", "render.effect.ambient_occlusion": job.ssao})
    if job.environment:
        engine.options.update(
            {"render.hdri.file": job.environment, "render.hdri.ambient": True, "render.effect.tone_mapping": True}
        )
    if not job.torus_frames:
        for number, model in enumerate(job.models):
            engine.scene.clear()
            engine.scene.add(model)
            engine.window.render_to_image().save(f"{job.folder}/f3d-{number:04}.png")
        return

    engine.options.update(
        {
            "render.background.color": [0.2, 0.2, 0.2],
            "model.color.rgb": [0.84, 0.16, 0.16],
            "scene.up_direction": [0.0, 0.0, 1.0],
        }
    )
    engine.scene.add(job.models[0])
    camera = engine.window.camera
    for frame in range(job.torus_frames):
        angle = math.tau * frame / job.torus_frames
        camera.state = f3d.CameraState(turned((5, -6, 5), angle), (0, 0, 0), turned((0, 0, 1), angle), 35)
        engine.window.render_to_image().save(f"{job.folder}/f3d-{frame:04}.png")


if __name__ == "__main__":
    main()
