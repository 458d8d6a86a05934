#!/usr/bin/env python3
"""Sets up the peers, races them against torus-render, and prints medians, ratios and peak memory.

It needs cargo and npm, and works in target/bench. On Debian and Ubuntu it installs Mesa and eglinfo too.
"""

import argparse
import os
import platform
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import inputs
from measure import Command, Cost, race, run

HERE = Path(__file__).resolve().parent
WORK = HERE.parent / "target" / "bench"
OURS = HERE.parent / "target" / "release" / "torus-render"
PYTHON = WORK / "venv" / "bin" / "python"
PHONG, SSAO = HERE / "scenes" / "phong.toml", HERE / "scenes" / "ssao.toml"
MODEL_SIZE = ["--size", "512x512"]
STYLES = ["gouraud", "phong", "blinn-phong", "texture", "stripes", "bump", "rim", "reflect"]


def set_up() -> Path:
    """Returns odiff's own binary, so that Node's start-up does not count against it."""
    (WORK / "out").mkdir(parents=True, exist_ok=True)
    subprocess.run([HERE.parent / ".ci" / "install", "libgl1", "mesa-utils", "python3-venv"], check=True)
    subprocess.run(["cargo", "build", "--release", "--locked"], cwd=HERE.parent, check=True)
    if not PYTHON.exists():
        subprocess.run([sys.executable, "-m", "venv", WORK / "venv"], check=True)
    subprocess.run([PYTHON, "-m", "pip", "install", "-q", "-r", HERE / "requirements.txt"], check=True)
    if not (WORK / "node_modules" / "odiff-bin").exists():
        subprocess.run(["npm", "install", "--silent", "--prefix", WORK, "odiff-bin@4"], check=True)
    machine = {"x86_64": "x64", "aarch64": "arm64"}[platform.machine()]
    binary = WORK / "node_modules" / "@odiff" / f"linux-{machine}" / "odiff"
    binary.chmod(0o755)
    return binary


def show(title: str, costs: dict[str, Cost]) -> None:
    """Each ratio is to the first row."""
    first = next(iter(costs.values()))
    print(f"\n| {title} | ms | Ratio | Peak MiB |\n|---|--:|--:|--:|")
    for name, cost in costs.items():
        print(f"| {name} | {cost.ms:.1f} | {cost.ms / first.ms:.2f} | {cost.mib:.0f} |", flush=True)


def ours(*words: str | Path | int, cold: bool = False) -> Command:
    return Command([OURS, *words, "-o", "out/"], cold=cold)


def f3d(model: Path, *options: str | Path | int, cold: bool = False) -> Command:
    return Command([PYTHON, HERE / "peers" / "f3d_peer.py", model, "out", *options], cold=cold)


def rings(triangles: int, paths: list[Path]) -> list[Path]:
    if not all(path.exists() for path in paths):
        subprocess.run([PYTHON, HERE / "models.py", str(triangles), *paths], check=True)
    return paths


def script(frames: int, cold: bool = False) -> Command:
    return Command([PYTHON, HERE / "peers" / "moderngl_peer.py", "out", frames], cold=cold)


def against_renderers(rounds: int) -> None:
    torus = inputs.torus_obj(Path("torus.obj"), 128, 64)
    floor = inputs.torus_obj(Path("floor.obj"), 128, 64, on_floor=True)
    for cold, title in [(False, "One picture"), (True, "One picture, cold shader cache")]:
        theirs = f3d(torus, "--torus-frames", 1, cold=cold)
        field = {"torus-render": ours(PHONG, cold=cold), "F3D": theirs, "script": script(1, cold)}
        # eglinfo's exit status counts the window systems that it could not open.
        bare = {"bare context (eglinfo -B)": Command(["eglinfo", "-B"], exits=(0, 1, 2, 3, 4))}
        show(title, race(field if cold else field | bare, 3 * rounds))
    ours_bytes, script_bytes = (Path("out", name).stat().st_size for name in ["phong.png", "script-0000.png"])
    print(f"\nOur PNG is {ours_bytes} bytes, {ours_bytes / script_bytes:.2f} times the script's.")

    frames = {"torus-render": 180, "F3D": 12, "script": 45}
    spins: dict[str, Callable[[int], Command]] = {
        "torus-render": lambda n: ours(PHONG, "--frames", n),
        "F3D": lambda n: f3d(torus, "--torus-frames", n),
        "script": script,
    }
    costs = race({f"{name} {n}": spins[name](n) for name in frames for n in (1, frames[name])}, rounds)
    ends = {name: (costs[f"{name} 1"], costs[f"{name} {count}"], count) for name, count in frames.items()}
    show("Each further frame", {name: Cost((b.ms - a.ms) / (n - 1), b.mib) for name, (a, b, n) in ends.items()})

    for cold, title in [(False, "One SSAO picture"), (True, "One SSAO picture, cold shader cache")]:
        theirs = f3d(floor, "--torus-frames", 1, "--ssao", cold=cold)
        show(title, race({"torus-render": ours(SSAO, cold=cold), "F3D": theirs}, rounds))


def on_models(rounds: int, model: Path | None, environment: Path | None) -> None:
    million = rings(1_000_000, [Path(f"ring.{extension}") for extension in ["stl", "ply", "obj", "glb"]])
    for path in million + ([model] if model else []):
        show(f"{path.name} at 512x512", race({"torus-render": ours(path, *MODEL_SIZE), "F3D": f3d(path)}, rounds))
    if not (model and environment):
        print("\nThe rows for a textured model in a panorama need --model and --environment.")
        return
    for cold, caches in [(False, "warm"), (True, "empty")]:
        field = {
            "torus-render": ours(model, *MODEL_SIZE, "--studio", "--environment", environment, cold=cold),
            "F3D": f3d(model, "--ssao", "--environment", environment, cold=cold),
        }
        show(f"{model.name} in {environment.name}, {caches} caches", race(field, rounds))


def against_itself(rounds: int, suite: Path) -> None:
    show("The default torus", race({"plain": ours(), "--studio": ours("--studio")}, 3 * rounds))
    words: list[str | Path] = [OURS, "check", suite, "--golden", "golden-suite"]
    run(Command([*words, "--update", "--prune"]))
    show("Check of the scenes", race({"warm": Command(words), "cold": Command(words, cold=True)}, rounds))


def against_odiff(odiff: Path, rounds: int) -> None:
    """A speck of a few pixels changes colour. Without the speck, the torus is also sampled in another way."""
    speck = ["--set", "plane = { size = 0.02, position = [0, 0, 1] }"]
    for name, more in [("a", speck), ("speck", [*speck, "--set", "plane.material.color=blue"]), ("noise", [])]:
        run(Command([OURS, PHONG, "--size", "3840x2160", "--compression", "balanced", "-o", f"{name}.png", *more]))
    for other, title in [("speck.png", "one small difference"), ("noise.png", "and sampling noise too")]:
        field = {
            "torus-render": Command([OURS, "compare", "a.png", other], exits=(1,)),
            "odiff": Command([odiff, "a.png", other], exits=(22,)),
        }
        show(f"Compare at 3840x2160, {title}", race(field, 3 * rounds))


def alone(rounds: int) -> None:
    show("Each style", race({style: ours(PHONG, "--style", style) for style in STYLES}, 3 * rounds))
    show("Pixels", race({size: ours(PHONG, "--size", size) for size in ["1024x768", "3238x2429"]}, rounds))
    sky = ["--ssao", "--plane", "--set", "environment = {}"]
    huge = {name: ours("--size", "12000x9000", *more) for name, more in [("plain", []), ("SSAO and a skybox", sky)]}
    show("12000x9000, 4 samples", race(huge, 1))
    checks = {}
    for count in (200, 2000):
        words: list[str | Path] = [OURS, "check", inputs.scenes(Path(f"scenes-{count}"), count, STYLES)]
        words += ["--golden", f"golden-{count}"]
        run(Command([*words, "--update"]))
        checks[f"{count} scenes"] = Command(words)
    show("Check at 320x240", race(checks, 1))


def growing_models(rounds: int) -> None:
    sizes = {count: rings(count, [Path(f"ring-{count}.stl")])[0] for count in (100_000, 1_000_000, 10_000_000)}
    show(
        "An STL model", race({f"{count:,} triangles": ours(path, *MODEL_SIZE) for count, path in sizes.items()}, rounds)
    )
    models = rings(5000, [Path("rings", f"{number:04}.glb") for number in range(1000)])
    batches = {f"{count:,} models": ours(*models[:count], *MODEL_SIZE) for count in (100, 1000)}
    show("Models of 5,000 triangles in one batch", race(batches, 1))


def main() -> None:
    def absolute(name: str) -> Path:
        return Path(name).resolve(strict=True)

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5, help="runs of each slow command; quick ones get three times")
    parser.add_argument("--model", type=absolute, help="a textured glTF model, such as Khronos's ToyCar")
    parser.add_argument("--environment", type=absolute, help="an .hdr panorama to light it with")
    parser.add_argument("--suite", type=absolute, default=HERE.parent / "scenes", help="the scenes to time `check` on")
    options = parser.parse_args()
    odiff = set_up()
    os.chdir(WORK)
    subprocess.run([OURS, "info"], check=True)
    print(f"cores:              {len(os.sched_getaffinity(0))}")
    on_models(options.rounds, options.model, options.environment)
    against_renderers(options.rounds)
    against_itself(options.rounds, options.suite)
    against_odiff(odiff, options.rounds)
    alone(options.rounds)
    growing_models(options.rounds)


if __name__ == "__main__":
    main()
