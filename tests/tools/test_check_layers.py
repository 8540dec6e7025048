"""The check of the layout finds each kind of fault, and none in the project."""

import shutil
from pathlib import Path

import pytest
from check_layers import faults
from command_line import ROOT


@pytest.fixture
def copy(tmp_path: Path) -> Path:
    for folder in ("src", "docs", "python", "tests"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("data"))
    assert faults(tmp_path) == []
    return tmp_path


@pytest.mark.parametrize(
    ("file", "line", "fault"),
    [
        ("src/verify/x.cpp", '#include "geometry/polyhedron.hpp"', "later layer geometry"),
        ("src/design/x.hpp", "#include <filter/engine.hpp>", "later layer filter"),
        ("src/io/csv/x.cpp", '#include "../../cli/cli.hpp"', "from src/"),
        ("src/runtime/qp/x.hpp", "#include <vector>", "may not include vector"),
        ("src/kernels/x.cpp", '#include "setcbf/types.hpp"', "may not include"),
        ("src/report/x.cpp", "if (std::holds_alternative<Hull>(set))", "with match"),
        ("src/new/x.cpp", "", "not among the layers"),
        ("python/setcbf/_support.py", "from setcbf._design import Design", "later module _design"),
        ("python/setcbf/_design.py", "from setcbf import _core", "later module __init__"),
        ("python/setcbf/_problem.py", "from .plot import draw", "later module plot"),
    ],
)
def test_a_line_that_breaks_a_rule(copy: Path, file: str, line: str, fault: str) -> None:
    (copy / file).parent.mkdir(exist_ok=True)
    (copy / file).write_text(line + "\n")
    [found] = faults(copy)
    assert fault in found


def test_a_crowded_folder_and_a_layer_without_tests(copy: Path) -> None:
    for number in range(25):
        (copy / "src" / "io" / "text" / f"{number}.hpp").touch()
    shutil.rmtree(copy / "tests" / "verify")
    assert [fault.split(":")[0] for fault in faults(copy)] == ["src/io/text", "src/verify"]
