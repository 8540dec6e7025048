"""Bad input exits with 2, says where and why, and writes nothing."""

import subprocess
from pathlib import Path

import pytest
from command_line import COMMAND, EXAMPLES, setcbf, setcbf_json

PROBLEM = """\
system:
  A: [[1, 1], [0, 1]]
  B: [[1], [0.5]]
constraints:
  state: {lower: -5, upper: 5}
  input: {lower: -1, upper: 1}
filter:
  s: 0.3
simulation:
  x0: [0, 0]
"""


@pytest.mark.parametrize(
    ("good", "bad", "line", "words"),
    [
        ("[[1], [0.5]]", "[[1], [0.5], [2]]", 3, ["system.B"]),
        ("[[1, 1], [0, 1]]", "[[1, 1], [0]]", 2, ["system.A"]),
        ("[[1, 1], [0, 1]]", "[[1, .nan], [0, 1]]", 2, ["system.A"]),
        ("[[1, 1], [0, 1]]", "{file: absent.csv}", 2, ["system.A", "absent.csv"]),
        ("lower: -5, upper: 5", "lower: 5, upper: -5", 5, ["constraints.state"]),
        ("lower: -1, upper: 1", "H: [[1], [-1]], h: [1, -2]", 6, ["constraints.input"]),
        ("upper: 5}", "upper: 5, H: [[1, 1]], h: [-20]}", 5, ["constraints.state"]),
        ("constraints:", "constrants:", 4, ["constrants", "constraints"]),
        ("s: 0.3", "s: 1.5", 8, ["filter.s", "1.5"]),
        ("x0: [0, 0]", "x0: [0, 0, 0]", 10, ["simulation.x0"]),
    ],
)
@pytest.mark.parametrize("command", ["design", "run"])
def test_a_bad_problem_is_located(
    command: str, good: str, bad: str, line: int, words: list[str], tmp_path: Path
) -> None:
    problem = tmp_path / "plant.yaml"
    problem.write_text(PROBLEM.replace(good, bad))
    done = setcbf(command, problem, "-o", tmp_path / "out", status=2)
    for word in [f"plant.yaml:{line}:", *words]:
        assert word in done.stderr
    assert done.stdout == ""
    assert list(tmp_path.iterdir()) == [problem]


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        ("", "Commands:"),
        ("simulat", "did you mean 'simulate'"),
        ("design absent.yaml", "--output"),
        ("design absent.yaml -o out.json", "absent.yaml"),
        ("design PROBLEM -o nowhere/out.json", "nowhere/out.json"),
        ("design PROBLEM -o .", "folder"),
        ("run PROBLEM --steps 0", "--steps"),
        ("run PROBLEM -o FILTER", "folder"),
        ("run FILTER", "not a problem file"),
        ("verify absent.json", "absent.json"),
        ("verify PROBLEM", "setcbf design"),
        ("verify FILTER --frobnicate", "--frobnicate"),
        ("filter FILTER absent.csv", "absent.csv"),
        ("filter FILTER --s 0", "--s"),
        ("filter FILTER --s 0.2,0.5", "--s"),
        ("simulate FILTER -o FILTER", "another file"),
        ("simulate FILTER -o out.csv --s 0.5,2", "--s: is 2"),
        ("simulate FILTER -o out.csv --s 0.5,,1", "--s"),
        ("simulate FILTER -o out.csv --s nan", "--s"),
        ("simulate FILTER -o out.csv --steps 2.5", "--steps"),
        ("simulate FILTER -o out.csv --steps 1e9", "--steps"),
        ("simulate FILTER -o out.csv --seed -1", "--seed"),
        ("simulate FILTER -o out.csv --x0 1", "--x0"),
        ("simulate FILTER -o out.csv --u-des 1,2,3", "--u-des"),
        ("simulate FILTER -o out.csv --u-des randon", "adversarial"),
        ("simulate FILTER -o out.csv --gain 1", "--gain"),
        ("simulate FILTER -o out.csv --noise -1", "--noise"),
        ("simulate FILTER -o out.csv --disturbance worst-case", "--disturbance"),
        ("simulate FILTER -o out.csv --report out.html --plane i_d,speed", "--plane"),
        ("simulate FILTER -o out.csv --report nowhere/out.html", "--report"),
    ],
)
def test_bad_usage_is_explained(arguments: str, word: str, motor: Path, tmp_path: Path) -> None:
    files = {"PROBLEM": EXAMPLES / "pmsm.yaml", "FILTER": motor}
    done = setcbf(*(files.get(a, a) for a in arguments.split()), status=2, cwd=tmp_path)
    assert word in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_a_bad_row_leaves_the_earlier_output(motor: Path, tmp_path: Path) -> None:
    output = tmp_path / "out.csv"
    output.write_text("earlier")
    log = "i_d,i_q,u_d,u_q\n0,0,0,0\n0,0,high,0\n"
    done = setcbf("filter", motor, "-o", output, stdin=log, status=2)
    assert ":3:" in done.stderr and "u_d" in done.stderr
    assert output.read_text() == "earlier"


def test_half_a_filter_file_is_refused_in_json_too(motor: Path, tmp_path: Path) -> None:
    half = tmp_path / "half.json"
    half.write_bytes(motor.read_bytes()[: motor.stat().st_size // 2])
    assert "half.json" in setcbf_json("verify", half, status=2)["error"]


def test_a_full_standard_output_is_an_error(motor: Path) -> None:
    with open("/dev/full", "w") as full:
        done = subprocess.run([COMMAND, "verify", motor], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 2
    assert b"standard output" in done.stderr
