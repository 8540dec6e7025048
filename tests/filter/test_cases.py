"""The recorded cases and damaged filter files, through the command."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cases
import numpy as np
import pytest
import yaml
from command_line import DATA, setcbf


@pytest.mark.parametrize("portable", [False, True])
@pytest.mark.parametrize("name", ["loop", "scattered"])
@pytest.mark.parametrize("case", cases.NAMES)
def test_case_has_the_right_answers(
    case: str,
    name: str,
    portable: bool,
    case_filter: Callable[[str], Path],
    monkeypatch: pytest.MonkeyPatch,
) -> None:
    if portable:
        monkeypatch.setenv("SETCBF_PORTABLE", "1")
    expect_right_answers(case_filter(case), case, name)


@pytest.mark.parametrize("case", ["zonotope", "predictive"])
def test_case_has_the_right_answers_unlisted(case: str, tmp_path: Path) -> None:
    problem = yaml.safe_load((DATA / "cases" / case / "problem.yaml").read_text())
    problem["safe_set"]["max_facets"] = 0
    (tmp_path / "problem.yaml").write_text(yaml.safe_dump(problem))
    setcbf("design", tmp_path / "problem.yaml", "-o", tmp_path / "filter.json")
    setcbf("codegen", tmp_path / "filter.json", "-o", tmp_path / "code", "--name", "safety")
    assert "asks for a facet" in (tmp_path / "code" / "README.md").read_text()
    for name in ("loop", "scattered"):
        expect_right_answers(tmp_path / "filter.json", case, name)


def expect_right_answers(file: Path, case: str, name: str) -> None:
    got = cases.parse_answers(setcbf("filter", file, DATA / "cases" / case / f"{name}.csv").stdout)
    wanted = cases.expected(case, name)
    assert got.statuses == wanted.statuses
    assert np.abs(got.h - wanted.h).max() <= 1e-6
    assert np.abs(got.h_next - wanted.h_next).max() <= 1e-6
    assert np.abs(got.u - wanted.u).max() <= 1e-5 * cases.INPUT_RANGES[case]


def times(factor: float) -> Callable[[Any], Any]:
    return lambda values: (factor * np.array(values)).tolist()


# The set is maximal, so each of these makes the file's guarantee false.
FALSEHOODS: dict[str, Callable[[Any], Any]] = {
    "problem.system.A": times(1.001),
    "problem.system.B": times(0.99),
    "problem.system.offset": lambda _: [0.01, 0],
    "problem.system.input_delay": lambda _: 1,
    "problem.constraints.state.upper": times(0.7),
    "problem.constraints.input.lower": times(0.9),
    "problem.constraints.input_rate": lambda _: {"lower": [-1], "upper": [1]},
    "problem.disturbance.upper": times(1.1),
    "problem.safe_set.contraction": lambda _: 0.5,
    "problem.safe_set.include": lambda _: [[9, 0]],
    "frame.x_eq": lambda _: [0.5, 0.2],
    "frame.u_eq": lambda _: [0.1],
    "frame.x_scale": times(1.01),
    "set.rows": times(0.99),
}


@pytest.mark.parametrize("path", FALSEHOODS)
def test_verify_refuses_a_false_part(path: str, tmp_path: Path) -> None:
    file = tmp_path / "filter.json"
    setcbf("design", DATA / "known" / "never_converges.yaml", "-o", file)
    record = json.loads(file.read_text())
    file.write_text(json.dumps(record))
    setcbf("verify", file)  # Rewriting alone changes nothing: there is no checksum.

    *parents, key = path.split(".")
    part = record
    for parent in parents:
        part = part[parent]
    part[key] = FALSEHOODS[path](part.get(key))
    file.write_text(json.dumps(record))
    setcbf("verify", file, status=2 if key in ("input_delay", "input_rate") else 1)
