TEST = """
import numpy as np

def test_scene(torus_golden):
    torus_golden({"image.size": [80, 60], "material.color": "COLOR"})

def test_arrays(torus_golden):
    torus_golden(np.eye(32, dtype=np.uint8) * 255)
    torus_golden(np.linspace(0, 9, 1024).reshape(32, 32))
"""


def test_goldens_are_written_only_when_asked_and_a_change_fails_with_a_diff(pytester):
    pytester.makepyfile(test_it=TEST.replace("COLOR", "gold"))
    pytester.runpytest_subprocess().assert_outcomes(failed=2)
    assert not (pytester.path / "golden").exists()
    pytester.runpytest_subprocess("--torus-update").assert_outcomes(passed=2)
    names = sorted(file.name for file in (pytester.path / "golden" / "test_it").iterdir())
    assert names == ["test_arrays.2.exr", "test_arrays.png", "test_scene.png"]
    pytester.runpytest_subprocess().assert_outcomes(passed=2)

    pytester.makepyfile(test_it=TEST.replace("COLOR", "crimson"))
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(["*material.color*", "*diff: *test_scene.diff.png"])
    assert (pytester.path / "check-failures" / "test_it" / "test_scene.diff.png").exists()
