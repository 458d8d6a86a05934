"""Runs the examples of the two pages that have Python in them. Each page's blocks run in order, in one folder."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["python.md", "data-sets.md"])
def test_the_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "scenes", tmp_path / "scenes")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    blocks = re.findall(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.S | re.M)
    assert any(language == "python" for language, _, _ in blocks)
    for language, file, text in blocks:
        if file:
            (tmp_path / file).write_text(text)
        elif command := {"python": [sys.executable, "-c"], "sh": ["sh", "-ec"], "shell": ["sh", "-ec"]}.get(language):
            subprocess.run([*command, text], cwd=tmp_path, env=environment, check=True)
