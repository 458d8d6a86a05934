"""The rows for models: thumbnails of a library, many views of one model, and dense meshes."""

from pathlib import Path

from measure import Command, once, race, run, show
from tools import MODEL_SIZE, OURS, f3d, ours, ours_from_python, pyrender, rings

# From the Khronos Group's glTF sample assets.
LIBRARY = [
    "Avocado",
    "BoxAnimated",
    "AlphaBlendModeTest",
    "ClearCoatTest",
    "Fox",
    "GlamVelvetSofa",
    "MultiUVTest",
    "NormalTangentTest",
    "OrientationTest",
    "RiggedFigure",
    "SpecularTest",
    "VertexColorTest",
]
COLOR_AND_DEPTH = ["--style", "pbr", "--sweep", "image.pass=color,depth_mm"]


def sample(folder: Path, name: str) -> Path:
    found = [*sorted(folder.rglob(f"{name}.glb")), *sorted(folder.rglob(f"{name}.gltf"))]
    if not found:
        raise SystemExit(f"{folder} has no {name}.glb or {name}.gltf")
    return found[0]


def thumbnails(rounds: int, samples: Path, environment: Path) -> None:
    car = sample(samples, "ToyCar")
    show("ToyCar", race({"torus-render": ours(car, *MODEL_SIZE), "F3D": f3d(car)}, rounds))
    for title, models in [("ToyCar", [car]), ("Twelve models", [sample(samples, name) for name in LIBRARY])]:
        lit: list[str | Path] = [*models, "--environment", environment]
        field = {
            "torus-render": ours(*lit, *MODEL_SIZE, "--studio"),
            "F3D": f3d(*lit, "--ssao"),
            "torus-render, cold": ours(*lit, *MODEL_SIZE, "--studio", cold=True),
        }
        if len(models) == 1:
            field["F3D, cold"] = f3d(*lit, "--ssao", cold=True)
        show(f"{title} in {environment.name}", race(field, rounds))


def views(rounds: int, samples: Path) -> None:
    """Every program draws from the cameras that `--views` chooses."""
    sofa, cameras = sample(samples, "GlamVelvetSofa"), Path("cameras", "transforms.json")
    run(Command([OURS, sofa, *MODEL_SIZE, "--views", 40, "-o", "cameras/"]))
    field = {
        "torus-render": Command([OURS, sofa, *COLOR_AND_DEPTH, "--cameras", cameras, "-o", "views/"]),
        "pyrender": pyrender(sofa, cameras, "--folder", "out"),
    }
    show("40 views in colour and depth, to files", race(field, rounds))
    field = {"torus-render": ours_from_python(sofa, cameras), "pyrender": pyrender(sofa, cameras)}
    show("40 views in colour and depth, to arrays", race(field, rounds))


def dense_models(rounds: int) -> None:
    for path in rings(1_000_000, [Path(f"ring.{extension}") for extension in ["stl", "ply", "obj", "glb"]]):
        show(f"{path.name} at 512x512", race({"torus-render": ours(path, *MODEL_SIZE), "F3D": f3d(path)}, rounds))


def growing_models(rounds: int) -> None:
    sizes = {count: rings(count, [Path(f"ring-{count}.stl")])[0] for count in (100_000, 1_000_000, 10_000_000)}
    field = {f"{count:,} triangles": ours(path, *MODEL_SIZE) for count, path in sizes.items()}
    show("An STL model", race(field, rounds))


def growing_jobs() -> None:
    models, counts = rings(5000, [Path("rings", f"{number:04}.glb") for number in range(1000)]), (100, 1000)
    batches = {f"{count:,} models": ours(*models[:count], *MODEL_SIZE) for count in counts}
    show("Models of 5,000 triangles in one batch", once(batches))
    batches = {f"{count:,} models": ours(*models[:count], "--size", "256x256", "--studio") for count in counts}
    show("The same as studio thumbnails of 256x256", once(batches))
    words: list[str | Path] = [OURS, models[0], *MODEL_SIZE, *COLOR_AND_DEPTH]
    sets = {f"{count:,} views": Command([*words, "--views", count, "-o", f"views-{count}/"]) for count in counts}
    show("Views of one of them in colour and depth", once(sets))
