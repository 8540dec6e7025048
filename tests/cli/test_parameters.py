"""Plants with parameters on the command line."""

import csv
import json
from pathlib import Path

import pytest
from command_line import DATA, setcbf, setcbf_json


def rows_of(file: Path) -> list[dict[str, str]]:
    with file.open(encoding="utf-8") as text:
        return list(csv.DictReader(text))


def test_constants_give_the_filter_file_of_their_numbers(tmp_path: Path) -> None:
    limits = "constraints: {state: {lower: -1, upper: 1}, input: {lower: -1, upper: 1}}\n"
    files = []
    for text in ("system: {A: 1.25, B: 0.5}", "parameters: {k: 4}\nsystem: {A: 1 + 1/k, B: 2/k}"):
        (tmp_path / "p.yaml").write_text(limits + text)
        setcbf("design", tmp_path / "p.yaml", "-o", tmp_path / "f.json")
        files.append((tmp_path / "f.json").read_text())
    assert files[0] == files[1]


def test_an_error_names_the_line_and_the_place_in_the_expression(tmp_path: Path) -> None:
    text = (DATA / "windy_cart.yaml").read_text().replace("1 / mass", "1 / mas")
    (tmp_path / "p.yaml").write_text(text)
    message = setcbf("design", tmp_path / "p.yaml", "-o", tmp_path / "f.json", status=2).stderr
    assert "p.yaml:13: system.B: at character 5 of '1 / mas'" in message
    assert "did you mean 'mass'?" in message


def test_the_summary_names_the_parameters(windy_cart: Path) -> None:
    summary = setcbf_json("verify", windy_cart)
    assert (summary["parameters"], summary["uncertain"]) == (["wind"], ["mass"])
    assert len(summary["x_eq"]) == 2


def test_filter_replays_the_samples_of_a_simulation(windy_cart: Path, tmp_path: Path) -> None:
    samples = tmp_path / "samples.csv"
    result = setcbf_json("simulate", windy_cart, "--parameters", "mass=extremes", "-o", samples)
    assert result["parameters"] == {"wind": "sweep", "mass": "extremes"}
    assert result["limits_kept"] and result["unfiltered"]["state_violations"] > 0
    rows = [row for row in rows_of(samples) if row["s"]]
    assert list(rows[0])[4:9] == ["position", "speed", "wind", "mass", "force_des"]
    assert {float(row["mass"]) for row in rows} == {1.95, 2.05}
    assert {-2, 2} <= {float(row["wind"]) for row in rows}
    assert all(float(row["position"]) <= 1 + float(row["wind"]) / 20 for row in rows)

    log = "".join("{wind},{force_des},{speed},{position}\n".format(**row) for row in rows)
    answers = setcbf("filter", windy_cart, stdin="wind,force,speed,position\n" + log).stdout
    replayed = [float(row["force"]) for row in csv.DictReader(answers.splitlines())]
    assert replayed == pytest.approx([float(row["force"]) for row in rows], abs=1e-9)


def test_a_log_needs_the_measured_parameters(windy_cart: Path) -> None:
    message = setcbf("filter", windy_cart, stdin="position,speed,force\n0,0,0\n", status=2).stderr
    assert "'wind'" in message
    log = "position,speed,wind,force\n0,0,,0\n0,0,3,0\n"
    statuses = [
        row.split(",")[-1] for row in setcbf("filter", windy_cart, stdin=log).stdout.split()
    ]
    assert statuses[1:] == ["bad_state", "best_effort"]


def test_a_log_is_judged_by_the_limits_of_each_row(windy_cart: Path) -> None:
    log = "position,speed,wind,force\n1.05,0,2,0\n1.05,0,,0\n0.95,0,-2,0\n"
    (review,) = json.loads(setcbf("filter", windy_cart, "--json", stdin=log).stderr)["filtered"]
    assert review["state_violations"] == 1 and review["first_violation"]["step"] == 2


def test_courses_come_from_options_and_files(windy_cart: Path, tmp_path: Path) -> None:
    (tmp_path / "gust.csv").write_text("t,wind\n0,1\n1,1.02\n2,1.04\n")
    options = ["--parameters", "wind=gust.csv, mass=10 * drag", "--steps", 4, "-o", "out.csv"]
    text = setcbf("simulate", windy_cart, *options, cwd=tmp_path).stdout
    assert "wind as given, mass = 2" in text
    assert [float(row["wind"]) for row in rows_of(tmp_path / "out.csv")[:4]] == [
        1,
        1.02,
        1.04,
        1.04,
    ]
    assert setcbf_json("simulate", windy_cart, "--x0", "0.1,0,1.5")["x0"] == [0.1, 0, 1.5]
    assert "too short for wind" in setcbf("simulate", windy_cart, "--steps", 20).stdout


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [
        ("--parameters", "wind", "must be NAME=COURSE"),
        ("--parameters", "wnid=1", "did you mean 'wind'?"),
        ("--parameters", "wind=3", "--parameters: wind: entry 1 is 3"),
        ("--parameters", "wind=swep", "did you mean 'sweep'?"),
        ("--parameters", "wind=1,wind=2", "given twice"),
        ("--x0", "0,0,3", "--x0: entry 3 is 3"),
        ("--x0", "0,0,0,2", "--x0: has 4 numbers"),
    ],
)
def test_bad_courses_are_refused(windy_cart: Path, option: str, value: str, words: str) -> None:
    assert words in setcbf("simulate", windy_cart, option, value, status=2).stderr
