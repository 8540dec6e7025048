"""Each stated limit gives a clear refusal under a cap on memory and processor time."""

import json
import resource
import struct
import subprocess
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest
from command_line import COMMAND, DATA

MIB = 1 << 20
BOX = {"lower": -1, "upper": 1}


def capped(*arguments: object, memory: int = 1024 * MIB) -> subprocess.CompletedProcess[str]:
    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    command = list(map(str, [COMMAND, *arguments]))
    return subprocess.run(command, preexec_fn=cap, capture_output=True, text=True, timeout=300)


def assert_refused(done: subprocess.CompletedProcess[str], limit: str) -> None:
    assert done.returncode == 2 and len(done.stderr) < 1000, done.stderr[:1000]
    assert limit in done.stderr.replace(",", "")


def problem(system: dict[str, Any] | None = None, state: Any = BOX, **sections: Any) -> str:
    plant = {"A": [[0.5, 0], [0, 0.5]], "B": [1, 1]} | (system or {})
    return json.dumps({"system": plant, "constraints": {"state": state, "input": BOX}, **sections})


def aliases(levels: int) -> str:
    lines = [f"a{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * 9)}]" for i in range(levels)]
    return "\n".join(["a0: &a0 1", *lines])


def disc(sides: int) -> dict[str, Any]:
    return {"of": ["x1", "x2"], "radius": 1, "sides": sides}


PROBLEMS: dict[str, tuple[Callable[[], str], str]] = {
    "size": (lambda: problem() + " " * 17 * MIB, "16 MiB"),
    "values": (lambda: "[" + "1," * 7 * MIB, "1000000 values"),
    "block values": (lambda: "- 1\n" * 2_000_000, "1000000 values"),
    "brackets": (lambda: "[" * 900_000, "limit of 32"),
    "nesting": (lambda: "- " * 5_000_000, "limit of 32"),
    "alias growth": (lambda: aliases(30), "1000000 values"),
    "aliases": (lambda: "a: &a 1\nb: [" + "*a, " * 10_001 + "]", "10000 aliases"),
    "name": (lambda: problem(name="n" * MIB), "200"),
    "states": (lambda: problem({"A": [[0] * 201] * 201, "B": [1] * 201}), "200"),
    "inputs": (lambda: problem({"B": [[1] * 51] * 2}), "50"),
    "disturbances": (lambda: problem({"E": [[1] * 201] * 2}), "200"),
    "delay": (lambda: problem({"input_delay": 2_000_000_000}), "100"),
    "remembered": (lambda: problem({"B": [[1] * 50] * 2, "input_delay": 100}), "200"),
    "sides": (lambda: problem(state={"discs": [disc(2_000_000_000)]}), "1000"),
    "discs": (lambda: problem(state={"discs": [disc(1000)] * 50_000}), "100000"),
    "rows": (lambda: problem(state={"H": [[1, 1]] * 100_001, "h": [1] * 100_001}), "100000"),
    "facets": (lambda: problem(safe_set={"H": [[1, 1]] * 100_001, "h": [1] * 100_001}), "100000"),
    "vertices": (lambda: problem(safe_set={"vertices": [[1, 1]] * 100_001}), "100000"),
    "generators": (lambda: problem(safe_set={"generators": [[1] * 2001] * 2}), "2000"),
    "size of a zonotope": (lambda: problem(safe_set={"size": 10**9}), "2000"),
    "horizon": (lambda: problem(safe_set={"method": "mpc", "horizon": 10**9}), "5000"),
    "steps": (lambda: problem(simulation={"steps": 2 * 10**9}), "100000000"),
    "runs": (lambda: problem(simulation={"runs": 10**9}), "100000"),
    "steps of all runs": (lambda: problem(simulation={"steps": 10**8, "runs": 9}), "100000000"),
    "sparse": (lambda: problem({"A": {"file": str(DATA / "mat/huge_sparse.mat")}}), "20000000"),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_problem_past_a_limit_is_refused(name: str, tmp_path: Path) -> None:
    text, limit = PROBLEMS[name]
    (tmp_path / "p.yaml").write_text(text())
    assert_refused(capped("run", tmp_path / "p.yaml", "-o", tmp_path / "out"), limit)
    assert not list(tmp_path.glob("out/*.html"))


def mat_of_zeros() -> bytes:
    """Nine variables that unpack to 64 MiB each."""
    packed = zlib.compress(bytes(64 * MIB), 1)
    return b"MATLAB 5.0".ljust(124) + b"\0\1IM" + (struct.pack("<II", 15, len(packed)) + packed) * 9


DATA_FILES: dict[str, tuple[Callable[[], bytes], str]] = {
    "samples.csv": (lambda: b"x1,x2\n" + b"0,0\n" * 1_000_001, "1000000"),
    "numbers.csv": (lambda: (b"0," * 999 + b"0\n") * 20_001, "20000000"),
    "line.csv": (lambda: b"x1,x2\n" + b"0" * 2 * MIB, "1 MiB"),
    "titles.csv": (lambda: b"words\n" * 100_000, "1000 lines"),
    "zeros.mat": (mat_of_zeros, "512 MiB"),
}


@pytest.mark.parametrize("name", DATA_FILES)
def test_a_data_file_past_a_limit_is_refused(name: str, tmp_path: Path) -> None:
    content, limit = DATA_FILES[name]
    (tmp_path / name).write_bytes(content())
    (tmp_path / "p.yaml").write_text(problem(safe_set={"trajectories": {"file": name}}))
    assert_refused(capped("design", tmp_path / "p.yaml", "-o", tmp_path / "f.json"), limit)


FILTERS: dict[str, tuple[Callable[[], str], str]] = {
    "nesting": (lambda: "[" * MIB, "limit of 32"),
    "lists": (lambda: "[" + "[]," * 5_000_001, "5000000 lists"),
    "numbers": (lambda: "[" + "0," * 30_000_001, "30000000 numbers"),
    "keys": (lambda: "{" + "".join(f'"{i}":0,' for i in range(MIB)), "1000 keys"),
}


@pytest.mark.parametrize("name", FILTERS)
def test_a_filter_file_past_a_limit_is_refused(name: str, tmp_path: Path) -> None:
    text, limit = FILTERS[name]
    (tmp_path / "f.json").write_text('{"set":' + text())
    assert_refused(capped("verify", tmp_path / "f.json"), limit)


def test_a_huge_filter_file_is_refused_unread(tmp_path: Path) -> None:
    with (tmp_path / "f.json").open("w") as file:
        file.truncate(257 * MIB)
    assert_refused(capped("verify", tmp_path / "f.json", memory=64 * MIB), "256 MiB")


def test_a_log_larger_than_the_memory_streams_through(motor: Path, tmp_path: Path) -> None:
    row = "100.25,-50.5,10.125,20.75," + "x" * 400 + "\n"
    (tmp_path / "log.csv").write_text("i_d,i_q,u_d,u_q,note\n" + row * 250_000)
    done = capped("filter", motor, tmp_path / "log.csv", memory=32 * MIB)
    assert done.returncode == 0 and done.stdout.count("\n") == 250_001
