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
    return Command([OURS, *words, "-o", "out/"], cold_shader_cache=cold)


def f3d(model: Path, frames: int, *more: str, cold: bool = False) -> Command:
    return Command([PYTHON, HERE / "peers" / "f3d_peer.py", model, "out", frames, *more], cold_shader_cache=cold)


def script(frames: int, cold: bool = False) -> Command:
    return Command([PYTHON, HERE / "peers" / "moderngl_peer.py", "out", frames], cold_shader_cache=cold)


def against_renderers(rounds: int) -> None:
    torus = inputs.torus_obj(Path("torus.obj"), 128, 64)
    floor = inputs.torus_obj(Path("floor.obj"), 128, 64, on_floor=True)
    for cold, title in [(False, "One picture"), (True, "One picture, cold shader cache")]:
        field = {"torus-render": ours(PHONG, cold=cold), "F3D": f3d(torus, 1, cold=cold), "script": script(1, cold)}
        # eglinfo's exit status counts the window systems that it could not open.
        bare = {"bare context (eglinfo -B)": Command(["eglinfo", "-B"], exits=(0, 1, 2, 3, 4))}
        show(title, race(field if cold else field | bare, 3 * rounds))
    ours_bytes, script_bytes = (Path("out", name).stat().st_size for name in ["phong.png", "script-0000.png"])
    print(f"\nOur PNG is {ours_bytes} bytes, {ours_bytes / script_bytes:.2f} times the script's.")

    frames = {"torus-render": 180, "F3D": 12, "script": 45}
    spins: dict[str, Callable[[int], Command]] = {
        "torus-render": lambda n: ours(PHONG, "--frames", n),
        "F3D": lambda n: f3d(torus, n),
        "script": script,
    }
    costs = race({f"{name} {n}": spins[name](n) for name in frames for n in (1, frames[name])}, rounds)
    ends = {name: (costs[f"{name} 1"], costs[f"{name} {count}"], count) for name, count in frames.items()}
    show("Each further frame", {name: Cost((b.ms - a.ms) / (n - 1), b.mib) for name, (a, b, n) in ends.items()})

    for cold, title in [(False, "One SSAO picture"), (True, "One SSAO picture, cold shader cache")]:
        show(title, race({"torus-render": ours(SSAO, cold=cold), "F3D": f3d(floor, 1, "ssao", cold=cold)}, rounds))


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
    models = {
        f"{2 * a * b:,} triangles": inputs.torus_obj(Path(f"{a}.obj"), a, b) for a, b in [(250, 200), (1000, 500)]
    }
    show("An OBJ model", race({name: ours("--model", path) for name, path in models.items()}, rounds))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5, help="runs of each slow command; quick ones get three times")
    rounds = parser.parse_args().rounds
    odiff = set_up()
    os.chdir(WORK)
    subprocess.run([OURS, "info"], check=True)
    print(f"cores:              {len(os.sched_getaffinity(0))}")
    against_renderers(rounds)
    against_odiff(odiff, rounds)
    alone(rounds)


if __name__ == "__main__":
    main()
