"""Makes the package of the build tree importable, in child processes too."""

import os
import sys
from pathlib import Path
from typing import Any

import pytest
from command_line import BUILD, EXAMPLES

FOLDERS = [str(BUILD / "python"), str(EXAMPLES / "python")]
sys.path[:0] = FOLDERS
os.environ["PYTHONPATH"] = os.pathsep.join(FOLDERS)
os.environ["MPLBACKEND"] = "Agg"

import setcbf  # noqa: E402


@pytest.fixture(scope="session")
def pmsm(motor: Path) -> setcbf.Design:
    return setcbf.load(motor)


@pytest.fixture
def cart() -> dict[str, Any]:
    """A double integrator whose maximal set has the area 57.291667."""
    return {
        "system": {"A": [[1, 1], [0, 1]], "B": [1, 0.5]},
        "constraints": {"state": {"lower": -5, "upper": 5}, "input": {"lower": -1, "upper": 1}},
        "safe_set": {"method": "maximal"},
    }
