"""Learned and implicit predictive filters through the command, down to their generated code."""

import json
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest
from command_line import COMMAND, setcbf, setcbf_json
from generated import Generated
from sklearn.neural_network import MLPRegressor

TINY = ["--model", "mlp", "--width", 16, "--depth", 2, "--samples", 2560, "--epochs", 50]

CONTRACTING = """
system: {A: [[1.1, 0.3], [0, 0.5]], B: [[1], [0.2]], offset: [-1, 0]}
constraints: {state: {lower: [8, -1], upper: [12, 1]}, input: {lower: -1, upper: 1}}
equilibrium: {x: [10, 0], u: [0]}
safe_set: {contraction: 0.8}
"""

TWO_INPUTS = """
system: {A: [[1.02]], B: [[0.3, 0.2]]}
constraints:
  state: {lower: -1, upper: 1}
  input: {discs: [{of: [u1, u2], radius: 1, sides: 6}]}
  input_rate: {lower: -0.9, upper: 0.9}
filter: {alpha: {power: 1.5}}
"""

IMPLICIT = """
system: {A: [[1, 0.1], [0, 1]], B: [[0.005], [0.1]]}
constraints: {state: {lower: -1, upper: 1}, input: {lower: -1, upper: 1}}
disturbance: {lower: -0.002, upper: 0.002}
safe_set: {method: mpc, horizon: 15, max_facets: 3}
"""


def designed(text: str, folder: Path) -> Path:
    (folder / "problem.yaml").write_text(text)
    setcbf("design", folder / "problem.yaml", "-o", folder / "exact.json")
    return folder / "exact.json"


def checked_code(filter_file: Path, precision: str) -> Generated:
    code = Generated(COMMAND, filter_file, filter_file.parent / precision, precision)
    code.check_syntax("clang")
    assert "40 of 40" in code.on_host(code.folder / "test" / "safety_test.c")
    return code


def barriers(filter_file: Path, states: list[list[float]]) -> list[float]:
    rows = "".join(f"{x1!r},{x2!r},0\n" for x1, x2 in states)
    lines = setcbf("filter", filter_file, stdin="x1,x2,u1\n" + rows).stdout.splitlines()
    return [float(line.split(",")[1]) for line in lines[1:]]


@pytest.mark.parametrize("precision", ["double", "float"])
def test_implicit_predictive_code_is_safe(precision: str, tmp_path: Path) -> None:
    exact = designed(IMPLICIT, tmp_path)
    assert setcbf_json("verify", exact)["representation"] == "predictive"
    outcome = checked_code(exact, precision).hostile_loop(20_000)
    assert outcome["violations"] == 0 and outcome["solver_limits"] == 0, outcome


@pytest.mark.parametrize("precision", ["double", "float"])
def test_proved_network_is_plain_c_and_safe(precision: str, tmp_path: Path) -> None:
    learned = tmp_path / "mlp.json"
    summary = setcbf_json("learn", designed(CONTRACTING, tmp_path), *TINY, "-o", learned)
    assert summary["guarantee"] == "proved" and summary["learned"]["neighbourhood"] == 1
    code = checked_code(learned, precision)
    assert [source.name for source in code.sources] == ["safety.c"]
    assert "safety_PROVED 1" in (code.folder / "safety.h").read_text()
    assert code.hostile_loop(20_000)["violations"] == 0
    refusal = setcbf("explicit", learned, "-o", tmp_path / "law.json", status=1)
    assert "no explicit law" in refusal.stderr


def test_network_in_float_keeps_a_rate_limit_exactly(tmp_path: Path) -> None:
    # No input can take this plant to a state limit, so only the input's limits can break.
    plant = (
        "system: {A: 0.5, B: 0.1}\nconstraints: {state: {lower: -5, upper: 5}, "
        "input: {lower: -1, upper: 1}, input_rate: {lower: -0.7, upper: 0.7}}"
    )
    learned = tmp_path / "mlp.json"
    setcbf("learn", designed(plant, tmp_path), *TINY, "-o", learned)
    assert checked_code(learned, "float").hostile_loop(100_000)["violations"] == 0


def test_unproved_network_says_so_in_its_header(tmp_path: Path) -> None:
    learned = tmp_path / "mlp.json"
    done = setcbf("learn", designed(TWO_INPUTS, tmp_path), *TINY, "-o", learned)
    assert "Warning: the learned filter is not proved" in done.stderr
    header = (checked_code(learned, "double").folder / "safety.h").read_text()
    assert "safety_PROVED 0" in header and "No neighbourhood" in header


def test_facets_go_through_explicit_and_codegen(motor: Path, tmp_path: Path) -> None:
    learned, law = tmp_path / "facets.json", tmp_path / "law.json"
    done = setcbf("learn", motor, "--model", "facets", "-o", learned, "--json")
    assert "Warning" not in done.stderr
    fit = json.loads(done.stdout)["learned"]
    assert fit["error_proved"] and fit["error"] <= 0.01
    assert setcbf_json("explicit", learned, "-o", law)["learned"] == fit
    assert checked_code(law, "double").hostile_loop(20_000)["violations"] == 0


def test_imports_a_network_that_scikit_learn_trained(tmp_path: Path) -> None:
    exact = designed(CONTRACTING, tmp_path)
    x_eq = np.array(setcbf_json("verify", exact)["x_eq"])
    offsets = np.random.default_rng(0).uniform(-1, 1, (3000, 2)) * [4, 2]
    gauges = 1 - np.array(barriers(exact, (x_eq + offsets).tolist()))
    network = MLPRegressor(
        hidden_layer_sizes=(24, 12), learning_rate_init=0.01, tol=1e-6, random_state=0
    )
    network.fit(offsets, gauges)
    layers = [
        {"weights": weights.T.tolist(), "bias": bias.tolist()}
        for weights, bias in zip(network.coefs_, network.intercepts_, strict=True)
    ]
    (tmp_path / "net.json").write_text(json.dumps({"layers": layers}))

    learned = tmp_path / "mlp.json"
    options = ["--model", "mlp", "--weights", tmp_path / "net.json", "-o", learned]
    claim = setcbf_json("learn", exact, *options)["learned"]
    ours = (1 - np.array(barriers(learned, (x_eq + offsets).tolist()))) * (1 - claim["error"])
    assert np.abs(ours - network.predict(offsets).clip(min=0)).max() < 1e-12
    assert claim["error_proved"]
    assert np.abs(ours.clip(max=1) - gauges.clip(max=1)).max() <= claim["error"]


def test_ten_states_are_labelled_as_sampled(
    example_filter: Callable[[str], Path], tmp_path: Path
) -> None:
    chain, learned = example_filter("pendulum_chain"), tmp_path / "learned.json"
    refusal = setcbf("learn", chain, *TINY, "-o", learned, status=1)
    assert "held-out state" in refusal.stderr and not learned.exists()
    for options in (["--model", "facets", "--max-facets", 30], [*TINY, "--error", 0.9]):
        setcbf("learn", chain, *options, "-o", learned)
        summary = setcbf_json("verify", learned)
        assert summary["guarantee"] == "sampled" and not summary["robust"]
        assert not summary["learned"]["error_proved"]
        assert summary["learned"]["neighbourhood"] is None


def test_options_of_the_other_model_are_refused(motor: Path, tmp_path: Path) -> None:
    done = setcbf("learn", motor, "--width", 8, "-o", tmp_path / "out.json", status=2)
    assert "belongs to --model mlp" in done.stderr
