"""The filter's calls: exact results, every kind of array, batches, threads and pickles."""

import copy
import io
import pickle
import threading
from pathlib import Path
from typing import Any

import command_line
import numpy as np
import pytest
from command_line import DATA

import setcbf

X = np.array([[0, 0], [200, 50], [-100, 190], [64, -32]], dtype=float)
U = np.array([[1, 20], [50, 30], [-70, 70], [8, 16]], dtype=float)


def same_bits(a: Any, b: Any) -> bool:
    return np.asarray(a, dtype=float).tobytes() == np.asarray(b, dtype=float).tobytes()


@pytest.mark.parametrize("case", ["halfspaces", "vertices", "zonotope", "predictive"])
def test_python_gives_the_commands_results_bit_for_bit(case: str, tmp_path: Path) -> None:
    folder, file = DATA / "cases" / case, tmp_path / "filter.json"
    design = setcbf.design(folder / "problem.yaml")
    design.save(file)
    states = len(design.summary["states"])
    for log in (folder / "loop.csv", folder / "scattered.csv"):
        printed = np.loadtxt(
            io.StringIO(command_line.setcbf("filter", file, log).stdout), str, delimiter=","
        )[1:]
        numbers = printed[:, :-1].astype(float)
        x, u_des = np.hsplit(np.loadtxt(log, delimiter=",", skiprows=1), [states])
        batch = design.filter()(x, u_des)
        assert same_bits(np.column_stack([batch.u, batch.h]), numbers[:, :-1])
        assert list(batch.status) == list(printed[:, -1])
        safety = design.filter()
        for k, row in enumerate(numbers):
            result = safety(x[k], u_des[k])
            assert same_bits([*result.u, result.h, safety.h_next()], row)
            assert result.status == printed[k, -1]


def test_every_kind_of_array_works(pmsm: setcbf.Design) -> None:
    expected = pmsm.filter()(X, U)
    assert set(expected.status) == {"passed", "modified"}
    frozen = X.copy()
    frozen.flags.writeable = False
    for x in (
        X.tolist(),
        X.astype(np.float32),
        X.astype(np.int16),
        X.astype(">f8"),
        np.asfortranarray(X),
        np.repeat(X, 3, axis=1)[:, ::3],
        X[::-1].copy()[::-1],
        frozen,
    ):
        assert same_bits(pmsm.filter()(x, U.astype(np.float32)).u, expected.u)
        np.testing.assert_allclose(pmsm.filter()(x[1], tuple(U[1])).u, expected.u[1], atol=1e-9)
    assert pmsm.filter()(X[1][:, None], U[1][:, None]).u.shape == (2,)
    assert pmsm.filter()(X[:0], U[:0]).u.shape == (0, 2)
    assert same_bits(pmsm.filter()(X, U[0]).u, pmsm.filter()(X, np.tile(U[0], (4, 1))).u)


def test_one_input_may_be_a_number(cart: dict[str, Any]) -> None:
    safety = setcbf.design(cart).filter()
    assert safety([0, 0], 0.25).u.tolist() == [0.25]
    assert safety(np.zeros((3, 2)), [0.1, 0.2, 0.3]).u.tolist() == [[0.1], [0.2], [0.3]]


def test_results_are_independent_and_bad_numbers_are_statuses(pmsm: setcbf.Design) -> None:
    safety = pmsm.filter()
    first = safety(X[0], U[0])
    assert safety([np.nan, 0], U[0]).status == "bad_state"
    assert safety(np.ma.array(X[0], mask=[True, False]), U[0]).status == "bad_state"
    assert safety(X[0], [np.inf, 0]).status == "bad_request"
    assert safety(X[0], U[0], s=0).code == 3
    first = pickle.loads(pickle.dumps(first))
    assert (first.u.tolist(), first.h, first.status) == ([1, 20], 1, "passed")


@pytest.mark.parametrize(
    ("x", "u_des", "message"),
    [
        ([0, 0, 0], [0, 0], r"x has shape \(3,\)"),
        ([0, 0], 1, r"u_des has shape \(\)"),
        (X, U[:3], r"must be \(4, 2\)"),
        (X.T, U, r"\(N, 2\)"),
        ([0j, 0], [0, 0], "x: must be an array of real"),
        (["0", "0"], [0, 0], "x: must be an array of real"),
        ([0, 0], None, "u_des: must be an array of real"),
        ([[0], [0, 1]], [0, 0], "x: must be an array of real"),
    ],
)
def test_wrong_arguments_are_named(pmsm: setcbf.Design, x: Any, u_des: Any, message: str) -> None:
    with pytest.raises(setcbf.InputError, match=message):
        pmsm.filter()(x, u_des)


def test_s_and_alpha_set_the_step(pmsm: setcbf.Design) -> None:
    for safety in (pmsm.filter(s=0.01), pmsm.filter(s=1, alpha=lambda h: 0.01 * h)):
        result = safety(X[1], U[1])
        assert safety.h_next() == pytest.approx(0.99 * result.h, abs=1e-7)
    with pytest.raises(setcbf.InputError):
        pmsm.filter(s=1.5)
    with pytest.raises(ZeroDivisionError):
        pmsm.filter(alpha=lambda h: h / 0)(X, U)


def test_a_pickled_filter_goes_on_where_it_was(cart: dict[str, Any]) -> None:
    cart["system"]["input_delay"] = 1
    safety = setcbf.design(cart).filter(s=0.2, alpha=np.tanh)
    applied = safety([1, 1], 1).u
    twins = [pickle.loads(pickle.dumps(safety)), copy.copy(safety), copy.deepcopy(safety)]
    expected = safety([2, 1], 1)
    for twin in twins:
        assert same_bits(twin.memory, applied) and twin.s == 0.2
        np.testing.assert_allclose(twin([2, 1], 1).u, expected.u, atol=1e-9)
    safety.reset()
    assert safety.memory.tolist() == [0]


def test_a_filter_with_measurement_errors_keeps_its_estimate(cart: dict[str, Any]) -> None:
    design = setcbf.design(cart, measurement_error={"lower": -0.01, "upper": 0.01})
    safety = design.filter(s=1)
    measured = np.array([[0, 0.5], [0.505, 0.495], [0.995, 0.505], [3, 0]])
    batch = design.filter(s=1)(measured, [0])
    assert batch.status.tolist() == ["passed", "passed", "passed", "best_effort"]
    assert same_bits([safety(x, 0).h for x in measured[:2]], batch.h[:2])
    twin = pickle.loads(pickle.dumps(safety))
    assert same_bits(twin(measured[2], 0).h, batch.h[2])
    assert twin(measured[3], 0).status == "best_effort"
    safety.forget_estimate()
    assert safety(measured[3], 0).status == "passed"


def test_a_batch_lets_other_threads_run_and_keeps_them_off_its_filter(pmsm: setcbf.Design) -> None:
    safety = pmsm.filter()
    x, u_des = np.tile(X, (500_000, 1)), np.tile(U, (500_000, 1))
    worker = threading.Thread(target=safety, args=(x, u_des))
    worker.start()
    with pytest.raises(setcbf.InputError, match="in use"):
        while worker.is_alive():
            safety.h_next()
    worker.join()
