"""Builds the program, installs the peers, and makes their command lines. All of it lives in target/bench."""

import platform
import subprocess
import sys
from pathlib import Path

from measure import Command

HERE = Path(__file__).resolve().parent
WORK = HERE.parent / "target" / "bench"
OURS = HERE.parent / "target" / "release" / "torus-render"
PYTHON = WORK / "venv" / "bin" / "python"
# pyrender pins a PyOpenGL that fails on EGL, so it has an environment of its own, with a later one.
PYRENDER_PYTHON = WORK / "pyrender" / "bin" / "python"
# odiff's own binary, so that Node's start-up does not count against it.
ODIFF = WORK / "node_modules" / "@odiff" / ("linux-x64" if platform.machine() == "x86_64" else "linux-arm64") / "odiff"
MODEL_SIZE = ["--size", "512x512"]


def set_up() -> None:
    (WORK / "out").mkdir(parents=True, exist_ok=True)
    subprocess.run(
        [HERE.parent / ".ci" / "install", "libgl1", "libglu1-mesa", "mesa-utils", "python3-venv"], check=True
    )
    subprocess.run(["cargo", "build", "--release", "--locked"], cwd=HERE.parent, check=True)
    pip_install(PYTHON, "-r", HERE / "requirements.txt")
    if not PYRENDER_PYTHON.exists():
        pip_install(PYRENDER_PYTHON, "pyrender==0.1.45")
        pip_install(PYRENDER_PYTHON, "--no-warn-conflicts", "PyOpenGL>=3.1.7")
    if not ODIFF.exists():
        subprocess.run(["npm", "install", "--silent", "--prefix", WORK, "odiff-bin@4"], check=True)
    ODIFF.chmod(0o755)


def pip_install(python: Path, *words: str | Path) -> None:
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", python.parent.parent], check=True)
    subprocess.run([python, "-m", "pip", "install", "-q", "--disable-pip-version-check", *words], check=True)


def ours(*words: str | Path | int, cold: bool = False) -> Command:
    return Command([OURS, *words, "-o", "out/"], cold=cold)


def ours_from_python(*words: str | Path) -> Command:
    variables = {"PYTHONPATH": str(HERE.parent / "python"), "TORUS_RENDER_PROGRAM": str(OURS)}
    return Command([PYTHON, HERE / "python_views.py", *words], variables=variables)


def f3d(*words: str | Path | int, cold: bool = False) -> Command:
    return Command([PYTHON, HERE / "peers" / "f3d_peer.py", "out", *words], cold=cold)


def pyrender(*words: str | Path) -> Command:
    return Command(
        [PYRENDER_PYTHON, HERE / "peers" / "pyrender_peer.py", *words], variables={"PYOPENGL_PLATFORM": "egl"}
    )


def script(frames: int, cold: bool = False) -> Command:
    return Command([PYTHON, HERE / "peers" / "moderngl_peer.py", "out", frames], cold=cold)


def rings(triangles: int, paths: list[Path]) -> list[Path]:
    if not all(path.exists() for path in paths):
        subprocess.run([PYTHON, HERE / "models.py", str(triangles), *paths], check=True)
    return paths
