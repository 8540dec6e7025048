"""Each file of tests/data/known gives, through the command, the answer stated at its top."""

from pathlib import Path
from typing import Any

import pytest
from command_line import DATA, setcbf, setcbf_json

KNOWN = DATA / "known"

# The area of the maximal set, and the rounding of that figure.
AREAS = {
    "double_integrator": (57.291667, 5e-7),
    "mixed_units": (572.91667, 5e-6),
    "never_converges": (53.8656, 0),
    "one_sided_load": (53.8, 0.05),
}
REFUSALS = {
    "gain_changes_sign": "b = 0",
    "no_interior_equilibrium": "lower bound on speed",
    "not_invariant": "not invariant",
    "too_much_disturbance": "disturbance",
}
SOLVABLE = sorted({file.stem for file in KNOWN.glob("*.yaml")} - set(REFUSALS))


def attack(name: str, folder: Path) -> Any:
    problem = KNOWN / f"{name}.yaml"
    options = ["--s", "0.1,1", "--u-des", "adversarial", "--steps", "2000"]
    if "\ndisturbance:" in problem.read_text():
        options += ["--disturbance", "worst_case"]
    return setcbf_json("run", problem, "-o", folder, *options)


@pytest.mark.parametrize("name", SOLVABLE)
def test_the_set_is_proved_and_withstands_attack(name: str, tmp_path: Path) -> None:
    result = attack(name, tmp_path)
    design, runs = result["design"], result["simulation"]["filtered"]
    assert design["guarantee"].startswith("proved")
    assert result["simulation"]["limits_kept"]
    assert all(run["share_changed"] > 0 for run in runs)
    if name in AREAS:
        area, rounding = AREAS[name]
        assert 0.99 * area <= design["volume"] <= area + rounding
    if name == "field_weakening":
        assert design["x_eq"][0] < 0
    if name == "one_sided_load":
        assert all(run["statuses"]["best_effort"] == 0 for run in runs)


@pytest.mark.parametrize("name", REFUSALS)
def test_a_refusal_exits_with_1_and_names_its_cause(name: str, tmp_path: Path) -> None:
    done = setcbf("run", KNOWN / f"{name}.yaml", cwd=tmp_path, status=1)
    assert REFUSALS[name] in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_the_witness_of_a_refusal_cannot_stay_in_the_set(tmp_path: Path) -> None:
    refusal = setcbf_json("design", KNOWN / "not_invariant.yaml", "-o", tmp_path / "f", status=1)
    x1, x2 = refusal["witness"]
    assert max(abs(x1), abs(x2)) <= 5 + 1e-9
    for u in (k / 100 for k in range(-100, 101)):
        assert max(abs(x1 + x2 + u), abs(x2 + u / 2)) > 5
