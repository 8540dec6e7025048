"""The commands on good input: results, streams, files and exit statuses."""

import csv
import io
import json
import os
import pty
import re
import select
import signal
import subprocess
from pathlib import Path

import pytest
from command_line import BUILD, COMMAND, DATA, EXAMPLES, ROOT, setcbf, setcbf_json

COMMANDS = ["run", "design", "verify", "filter", "simulate", "explicit", "learn", "codegen"]


def rows_of(text: str) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(text)))


def test_version() -> None:
    assert re.fullmatch(r"setcbf \d+\.\d+\.\d+\n", setcbf("--version").stdout)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_in_the_help_is_in_the_manual(command: str) -> None:
    assert f"\n  {command} " in setcbf("--help").stdout
    text = setcbf(command, "--help").stdout
    assert text == setcbf("help", command).stdout
    manual = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/*.md"))
    options = re.findall(r"--[a-z][a-z0-9-]*", text)
    assert [option for option in options if not re.search(rf"{option}\b(?!-)", manual)] == []


def test_run_takes_the_motor_from_its_problem_file_to_a_report(tmp_path: Path) -> None:
    done = setcbf("run", EXAMPLES / "pmsm.yaml", cwd=tmp_path)
    assert "With the filter, no limit was broken." in done.stdout
    assert "Without it, limits were broken" in done.stdout
    assert "Step time" in done.stdout
    assert "\x1b" not in done.stderr
    written = sorted(file.name for file in (tmp_path / "pmsm_results").iterdir())
    assert written == ["filter.json", "report.html", "simulation.csv"]
    setcbf("verify", tmp_path / "pmsm_results" / "filter.json")


@pytest.mark.skipif(BUILD.name == "sanitize", reason="a million steps")
def test_a_long_run_leaves_no_samples_of_an_earlier_one(tmp_path: Path) -> None:
    (tmp_path / "simulation.csv").write_text("earlier")
    oven = tmp_path / "oven.yaml"
    oven.write_text("system: {A: 0.9, B: 1}\nconstraints: {state: {upper: 1}, input: {lower: -1}}")
    result = setcbf_json("run", oven, "-o", tmp_path, "--steps", 500_001)
    assert result["files"]["simulation"] is None
    assert not (tmp_path / "simulation.csv").exists()


def test_a_smaller_s_steps_in_earlier_on_the_motor(tmp_path: Path) -> None:
    result = setcbf_json("run", EXAMPLES / "pmsm.yaml", "-o", tmp_path, "--s", "0.2,0.5,1")
    assert result["design"]["guarantee"] == "proved"
    assert 0.99 * 171_023 <= result["design"]["volume"] <= 171_024
    early, middle, late = (run["first_intervention"] for run in result["simulation"]["filtered"])
    assert early < middle < late

    peaks: dict[str, float] = {}
    for row in rows_of(Path(result["files"]["simulation"]).read_text()):
        current = abs(complex(float(row["i_d"]), float(row["i_q"])))
        peaks[row["s"]] = max(peaks.get(row["s"], 0), current)
    assert peaks.pop("") > 240
    assert set(peaks) == {"0.2", "0.5", "1"}
    assert max(peaks.values()) <= 240


def test_a_filtered_run_that_breaks_a_limit_exits_with_1(motor: Path) -> None:
    result = setcbf_json("simulate", motor, "--x0", "-300,0", status=1)
    assert result["limits_kept"] is False
    assert result["filtered"][0]["first_violation"]["step"] == 0
    assert "outside the invariant set" in result["caveats"][0]


def test_options_replace_the_problems_simulation(motor: Path, tmp_path: Path) -> None:
    options = ["--u-des", "adversarial", "--steps", "1e3", "--runs", "3", "--seed", "7"]
    result = setcbf_json("simulate", motor, *options)
    assert (result["requests"], result["seed"]) == ("adversarial", 7)
    assert result["filtered"][0]["steps"] == 3000

    log = tmp_path / "log.csv"
    log.write_text("u_q,u_d\n20,-1\n21,-2\n")
    setcbf("simulate", motor, "--u-des", log, "-o", tmp_path / "out.csv")
    assert [row["u_d"] for row in rows_of((tmp_path / "out.csv").read_text())] == ["-1", "-2"] * 2

    options = ["--gain", "0.5 0; 0 0.5", "--reference", "[-4, 0]", "--steps", "1"]
    setcbf("simulate", motor, *options, "-o", tmp_path / "out.csv")
    assert rows_of((tmp_path / "out.csv").read_text())[0]["u_d_des"] == "-2"


def test_filter_gives_the_known_answers(tmp_path: Path) -> None:
    case = DATA / "cases" / "halfspaces"
    setcbf("design", case / "problem.yaml", "-o", tmp_path / "filter.json")
    rows = rows_of(setcbf("filter", tmp_path / "filter.json", case / "loop.csv").stdout)
    expected = rows_of((case / "loop.expected.csv").read_text())
    assert list(rows[0]) == ["u_d", "u_q", "h", "h_next", "status"]
    assert [row["status"] for row in rows] == [row["status"] for row in expected]
    for row, right in zip(rows, expected, strict=True):
        assert float(row["h"]) == pytest.approx(float(right["h"]), abs=1e-6)
        assert float(row["u_d"]) == pytest.approx(float(right["u_d"]), abs=1e-5 * 120)


def test_filter_answers_each_row_before_it_reads_the_next(motor: Path) -> None:
    pipe = subprocess.PIPE
    with subprocess.Popen([COMMAND, "filter", motor], stdin=pipe, stdout=pipe, bufsize=0) as child:
        assert child.stdin and child.stdout
        for sent, answer in [
            (b"i_d,i_q,u_d,u_q\n", rb"u_d,u_q,h,h_next,status\n"),
            (b"0,0,0.1,20\n", rb"0\.1,20,1,.*,passed\n"),
            (b"0,0,0,900\n", rb".*,modified\n"),
            (b",0,0,0\n", rb".*,bad_state\n"),
        ]:
            child.stdin.write(sent)
            assert select.select([child.stdout], [], [], 60)[0], sent
            assert re.fullmatch(answer, child.stdout.readline())
    assert child.returncode == 0


def test_filter_keeps_its_summary_out_of_the_rows(motor: Path, tmp_path: Path) -> None:
    log = "i_d,i_q,u_d,u_q\n0,0,0,20\n0,0,0,900\n"
    done = setcbf("filter", motor, "--json", stdin=log)
    assert len(rows_of(done.stdout)) == 2
    assert json.loads(done.stderr)["filtered"][0]["first_intervention"] == 1
    to_file = setcbf("filter", motor, "--json", "-o", tmp_path / "out.csv", stdin=log)
    assert (tmp_path / "out.csv").read_text() == done.stdout
    assert json.loads(to_file.stdout)["filtered"][0]["share_changed"] == 0.5


def test_a_terminal_shows_progress_and_ctrl_c_leaves_the_earlier_file(
    motor: Path, tmp_path: Path
) -> None:
    output = tmp_path / "samples.csv"
    output.write_text("earlier")
    screen, terminal = pty.openpty()
    command = [str(COMMAND), "simulate", str(motor), "--steps", "1e8", "-o", str(output)]
    # A shell that starts the tests in the background makes them ignore SIGINT.
    child = subprocess.Popen(
        command, stderr=terminal, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    try:
        assert select.select([screen], [], [], 60)[0]
        assert b"% simulating" in os.read(screen, 1000)
        child.send_signal(signal.SIGINT)
        assert child.wait(60) == 130
    finally:
        child.kill()
        os.close(screen)
        os.close(terminal)
    assert list(tmp_path.iterdir()) == [output]
    assert output.read_text() == "earlier"
