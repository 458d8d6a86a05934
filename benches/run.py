#!/usr/bin/env python3
"""Sets up the peers, races them against torus-render, and prints medians, ratios and peak memory.

It needs cargo and npm, and works in target/bench. On Debian and Ubuntu it installs Mesa and eglinfo too.
"""

import argparse
import os
import subprocess
from collections.abc import Callable
from pathlib import Path

import inputs
import libraries
from measure import Command, Cost, race, run, show
from tools import HERE, ODIFF, OURS, WORK, f3d, ours, script, set_up

PHONG, SSAO = HERE / "scenes" / "phong.toml", HERE / "scenes" / "ssao.toml"
STYLES = ["gouraud", "phong", "blinn-phong", "texture", "stripes", "bump", "rim", "reflect"]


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


def against_itself(rounds: int, suite: Path) -> None:
    show("The default torus", race({"plain": ours(), "--studio": ours("--studio")}, 3 * rounds))
    words: list[str | Path] = [OURS, "check", suite, "--golden", "golden-suite"]
    run(Command([*words, "--update", "--prune"]))
    show("Check of the scenes", race({"warm": Command(words), "cold": Command(words, cold=True)}, rounds))


def against_odiff(rounds: int) -> None:
    """A speck of a few pixels changes colour. Without the speck, the torus is also sampled in another way."""
    speck = ["--set", "plane = { size = 0.02, position = [0, 0, 1] }"]
    for name, more in [("a", speck), ("speck", [*speck, "--set", "plane.material.color=blue"]), ("noise", [])]:
        run(Command([OURS, PHONG, "--size", "3840x2160", "--compression", "balanced", "-o", f"{name}.png", *more]))
    for other, title in [("speck.png", "one small difference"), ("noise.png", "and sampling noise too")]:
        field = {
            "torus-render": Command([OURS, "compare", "a.png", other], exits=(1,)),
            "odiff": Command([ODIFF, "a.png", other], exits=(22,)),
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


def main() -> None:
    def absolute(name: str) -> Path:
        return Path(name).resolve(strict=True)

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5, help="runs of each slow command; quick ones get three times")
    parser.add_argument("--samples", type=absolute, help="a folder with the Khronos Group's glTF sample assets")
    parser.add_argument("--environment", type=absolute, help="an .hdr panorama to light them with")
    parser.add_argument("--only", help="the groups to run, with commas between them")
    parser.add_argument("--suite", type=absolute, default=HERE.parent / "scenes", help="the scenes to time `check` on")
    options = parser.parse_args()
    rounds, samples, environment = options.rounds, options.samples, options.environment
    groups: dict[str, Callable[[], None]] = {}
    if samples and environment:
        groups["thumbnails"] = lambda: libraries.thumbnails(rounds, samples, environment)
        groups["views"] = lambda: libraries.views(rounds, samples)
    else:
        print("The groups `thumbnails` and `views` need --samples and --environment.")
    groups |= {
        "dense": lambda: libraries.dense_models(rounds),
        "renderers": lambda: against_renderers(rounds),
        "itself": lambda: against_itself(rounds, options.suite),
        "compare": lambda: against_odiff(rounds),
        "alone": lambda: alone(rounds),
        "triangles": lambda: libraries.growing_models(rounds),
        "jobs": libraries.growing_jobs,
    }
    chosen = options.only.split(",") if options.only else list(groups)
    if unknown := set(chosen) - set(groups):
        parser.error(f"there is no group {min(unknown)}; there are {', '.join(groups)}")

    set_up()
    os.chdir(WORK)
    subprocess.run([OURS, "info"], check=True)
    print(f"cores:              {len(os.sched_getaffinity(0))}")
    for name in chosen:
        groups[name]()


if __name__ == "__main__":
    main()
