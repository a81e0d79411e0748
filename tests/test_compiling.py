"""The compiled loops run where nothing can be written, as in a locked container."""

import os
import shutil
import subprocess
import sys

from drought_lib.indices.water_balance import water_balance
from drought_lib.locations import PACKAGE

PROGRAM = """
import numpy as np
import drought_lib.indices.spells, drought_lib.models.backpropagation
from drought_lib.indices.water_balance import water_balance

print(water_balance.stats.cache_path)
print(water_balance(np.array([30.0]), np.array([10.0]), 100.0, 0.0, 0.0)[0, :3].tolist())
"""


def test_without_a_folder_for_the_cache_they_are_compiled_afresh(tmp_path):
    copy = tmp_path / PACKAGE.name
    shutil.copytree(PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__", "_sources"))
    # A file in a folder's place stops even root, whom permissions do not.
    for blocked in ("home", "drought_lib/indices/__pycache__", "drought_lib/models/__pycache__"):
        (tmp_path / blocked).touch()
    places = ("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA", "NUMBA_CACHE_DIR")
    environment = os.environ | dict.fromkeys(places, str(tmp_path / "home"))
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    # Of 30 mm of rain on a dry soil, 10 evaporate, 20 soak in and none runs off.
    assert done.stdout.splitlines() == ["None", "[10.0, 20.0, 0.0]"], done.stderr


def test_with_a_folder_they_are_cached():
    assert os.path.isdir(water_balance.stats.cache_path)


def test_no_loop_is_compiled_in_another_way():
    users = [
        path.name for path in PACKAGE.rglob("*.py") if "numba import" in path.read_text("utf-8")
    ]
    assert users == ["_compiling.py"]
