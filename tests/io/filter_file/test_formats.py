"""Filter files of each format load for ever. Never write the stored ones again."""

import json
from pathlib import Path

import pytest
from command_line import DATA, setcbf, setcbf_json

FOLDER = DATA / "format-1"
KINDS = {
    "halfspaces": "halfspaces",
    "delay": "halfspaces",
    "vertices": "vertices",
    "zonotope": "zonotope",
    "predictive": "predictive",
    "explicit": "halfspaces",
    "facets": "halfspaces",
    "mlp": "halfspaces",
    "implicit": "implicit",
    "parts": "halfspaces",
    "tightened": "halfspaces",
    "lead_rows": "halfspaces",
}


@pytest.mark.parametrize("name", KINDS)
def test_a_stored_file_opens_whole(name: str) -> None:
    file = FOLDER / f"{name}.json"
    stored, summary = json.loads(file.read_text()), setcbf_json("verify", file)
    assert stored["version"] == 1 and summary["representation"] == KINDS[name]
    assert summary["x_eq"] == stored["frame"]["x_eq"]
    assert (summary["explicit_law"] is not None) == (name == "explicit")
    assert (summary["learned"] is not None) == (name in ("facets", "mlp"))
    assert setcbf_json("simulate", file)["limits_kept"]


@pytest.mark.parametrize(
    ("name", "measured", "uncertain", "cells"),
    [
        ("uncertain", [], ["growth"], 1),
        ("listed_cells", ["growth"], ["gain"], 16),
        ("implicit_cells", ["growth"], [], 4),
        ("hardware", ["growth"], [], 3),
    ],
)
def test_a_stored_file_with_parameters_opens_whole(
    name: str, measured: list[str], uncertain: list[str], cells: int
) -> None:
    file = DATA / "format-2" / f"{name}.json"
    summary = setcbf_json("verify", file)
    assert json.loads(file.read_text())["version"] == 2 and summary["guarantee"] == "proved"
    assert (summary["parameters"], summary["uncertain"]) == (measured, uncertain)
    assert summary["cells"] == cells
    assert setcbf_json("simulate", file)["limits_kept"]


@pytest.mark.parametrize(
    "file", sorted(DATA.glob("format-*/*.json")), ids=lambda file: f"{file.parent.name}/{file.stem}"
)
def test_a_stored_file_filters_as_it_did(file: Path) -> None:
    now = setcbf("filter", file, file.with_name("samples.csv")).stdout.split()[1:]
    then = json.loads(file.with_name("answers.txt").read_text())[file.stem]
    for row, expected in zip(now, then, strict=True):
        *numbers, status = row.split(",")
        assert [*map(float, numbers), status] == pytest.approx(expected, abs=1e-6)


def test_a_newer_file_is_refused_by_name(tmp_path: Path) -> None:
    newer = json.loads((FOLDER / "halfspaces.json").read_text())
    newer |= {"version": 3, "written_by": "setcbf 7.0.0", "set": {"kind": "ellipsoid"}}
    (tmp_path / "f.json").write_text(json.dumps(newer))
    message = setcbf("verify", tmp_path / "f.json", status=2).stderr
    assert "f.json" in message and "version 3" in message and "setcbf 7.0.0" in message
