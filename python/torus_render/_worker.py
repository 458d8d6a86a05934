"""The process that draws. `src/cli/python.rs` is the other end, and describes the messages.

Drawing in a process of its own means that a driver's crash is only an exception, that the GIL is free meanwhile, and
that a forked child inherits no GL context.
"""

import importlib.metadata
import io
import json
import os
import shutil
import subprocess
import threading
import weakref
from pathlib import Path
from typing import Any, Literal, cast

import numpy as np
from numpy.typing import NDArray

PROGRAM = "torus-render"
Device = Literal["auto", "software", "gpu"]
Kind = Literal["input", "graphics", "output"]


class Error(Exception):
    """A failure, with a message that names the file and the cause. `kind` says whose problem it is."""

    def __init__(self, message: str, kind: Kind = "input") -> None:
        super().__init__(message)
        self.kind = kind


def find_program() -> str:
    """The one that was installed with this package, whether or not its folder is on the PATH."""
    if given := os.environ.get("TORUS_RENDER_PROGRAM"):
        return given
    site = Path(__file__).parent.parent
    # This is where `pip install --target` puts it.
    places = [site / "bin" / PROGRAM]
    for name in (PROGRAM, f"{PROGRAM}-bundled"):
        for package in importlib.metadata.distributions(name=name, path=[str(site)]):
            places += [site / file for file in package.files or [] if file.name in (PROGRAM, f"{PROGRAM}.exe")]
    found = next((str(place) for place in places if place.is_file()), None) or shutil.which(PROGRAM)
    if found is None:
        raise Error(f"cannot find the program {PROGRAM}; install the wheel, or set TORUS_RENDER_PROGRAM", "graphics")
    return found


class Process:
    """It ends when this object does, or with the interpreter."""

    def __init__(self) -> None:
        self.folder = os.getcwd()
        command = [find_program(), "internal-python"]
        try:
            # With no buffers, a forked child has nothing of its parent's to flush.
            self.child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        except OSError as error:
            raise Error(f"cannot start {command[0]}: {error.strerror}", "graphics") from error
        self.input, self.output = cast(io.FileIO, self.child.stdin), cast(io.FileIO, self.child.stdout)
        self.end = weakref.finalize(self, self.kill, self.child)

    @staticmethod
    def kill(child: "subprocess.Popen[bytes]") -> None:
        with child:
            child.kill()

    def disown(self) -> None:
        """For a forked child. Its parent goes on using the process."""
        self.end.detach()
        self.input.close()
        self.output.close()
        self.child.returncode = 0

    def send(self, message: object) -> None:
        rest = memoryview(json.dumps(message, allow_nan=False).encode() + b"\n")
        while rest:
            rest = rest[self.input.write(rest) :]

    def read(self, length: int) -> bytearray:
        contents = bytearray(length)
        rest = memoryview(contents)
        while rest:
            count = self.output.readinto(rest)
            if not count:
                raise EOFError
            rest = rest[count:]
        return contents

    def read_picture(self, width: int, height: int, channels: int, floats: bool) -> NDArray[Any]:
        channel = np.dtype(np.float32 if floats else np.uint8)
        contents = self.read(width * height * channels * channel.itemsize)
        return np.frombuffer(contents, channel).reshape(height, width, channels)

    def receive(self) -> dict[str, Any]:
        answer: dict[str, Any] = json.loads(self.read(int.from_bytes(self.read(8), "little")))
        answer["pictures"] = [self.read_picture(**shape) for shape in answer["pictures"]]
        return answer


class Worker:
    """Starts its process when it is first needed, and again after that has ended. Threads take turns."""

    def __init__(self, device: Device) -> None:
        self.device = device
        self.process: Process | None = None
        self.turn = threading.RLock()
        WORKERS.add(self)

    def ask(self, request: object) -> dict[str, Any]:
        with self.turn:
            try:
                process = self.running_process()
                process.send(request)
                answer = process.receive()
            except (EOFError, BrokenPipeError):
                self.close()
                raise Error("the renderer's process ended: the driver crashed, or memory ran out", "graphics") from None
            except BaseException:
                # After an interrupt, half of an answer may be left in the pipe.
                self.close()
                raise
        if "error" in answer:
            raise Error(answer["error"], answer["kind"])
        return answer

    def running_process(self) -> Process:
        # Relative paths, and all that it has loaded by them, count from the folder that it was started in.
        if self.process is None or self.process.child.poll() is not None or self.process.folder != os.getcwd():
            self.close()
            self.process = Process()
            self.process.send(self.device)
        return self.process

    def close(self) -> None:
        with self.turn:
            if self.process is not None:
                self.process.end()
            self.process = None


WORKERS: "weakref.WeakSet[Worker]" = weakref.WeakSet()


def start_afresh() -> None:
    for worker in WORKERS:
        if worker.process is not None:
            worker.process.disown()
        worker.process, worker.turn = None, threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=start_afresh)
