"""Plants with parameters in Python."""

import copy
import pickle
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
import pytest

import setcbf
from setcbf import plot
from setcbf.gym import SafetyFilter


@pytest.fixture(scope="module")
def windy(windy_cart: Path) -> setcbf.Design:
    return setcbf.load(windy_cart)


@pytest.mark.parametrize("kind", [list, str, object])
def test_expressions_go_in_lists_and_arrays(cart: dict[str, Any], kind: type) -> None:
    rows = [[1, "2 * half"], [0, "gain**0"]]
    cart["system"] = {
        "A": rows if kind is list else np.array(rows, dtype=kind),
        "B": np.array([1, "half * gain"], dtype=object),
    }
    design = setcbf.design(cart, parameters={"half": 0.5, "gain": {"range": np.array([0.9, 1.1])}})
    assert design.parameters == [] and design.summary["uncertain"] == ["gain"]
    assert design.plant.A.tolist() == [[1, 1], [0, 1]]
    assert design.plant.B.tolist() == [[1], [0.5]]
    assert design.plant_at({"gain": 1.1}).B.tolist() == [[1], [0.55]]


@pytest.mark.parametrize("values", [{"drag": 1}, {"wind": 3}, {"wind": np.nan}, {"wind": [0, 1]}])
def test_a_plant_needs_values_within_the_ranges(windy: setcbf.Design, values: Any) -> None:
    with pytest.raises(setcbf.InputError, match=next(iter(values))):
        windy.plant_at(values)


def test_the_measured_parameters_follow_the_states(windy: setcbf.Design) -> None:
    assert windy.parameters == ["wind"]
    safety = windy.filter()
    x = np.array([[0.5, 0.8, -2], [0.5, 0.8, 2]])
    batch = safety(x, [4])
    assert batch.h[0] > batch.h[1]  # A tail wind lengthens the way to a stop.
    assert safety.barrier(x) == pytest.approx(batch.h)
    for row, u, h in zip(x, batch.u, batch.h, strict=True):
        assert pickle.loads(pickle.dumps(safety))(row, [4]).u == pytest.approx(u)
        assert safety.barrier(row) == pytest.approx(h)
    with pytest.raises(setcbf.InputError, match="with wind after the states"):
        safety([0, 0], [0])


def test_a_copied_filter_stays_in_the_cell_of_the_original(windy: setcbf.Design) -> None:
    (run,) = windy.simulate(s=1, u_des=4, steps=400).filtered
    safety = windy.filter(s=1)
    for state, wind in zip(run.x, run.parameters["wind"], strict=True):
        # It goes the way of a pickle, but shares the design.
        copied = copy.deepcopy(safety)([*state, wind], [4])
        result = safety([*state, wind], [4])
        assert copied.status == result.status and result.status in ("passed", "modified")
        assert copied.u == pytest.approx(result.u, abs=1e-7)


def test_runs_have_the_courses(windy: setcbf.Design) -> None:
    wind = np.linspace(-2, 2, 201)
    simulation = windy.simulate(parameters={"wind": wind, "mass": "10 * drag"}, steps=201)
    (run,) = pickle.loads(pickle.dumps(simulation)).filtered
    assert simulation.limits_kept
    assert run.parameters["wind"].tolist() == wind.tolist()
    assert set(run.parameters["mass"]) == {2}
    plant = windy.plant_at({"wind": (wind[40] + wind[41]) / 2, "mass": 2})
    assert run.x[41] == pytest.approx(plant.A @ run.x[40] + plant.B @ run.u[40] + plant.offset)
    labels = [ax.get_ylabel() for ax in plot.runs(windy, simulation).axes]
    assert labels == ["position", "speed", "force", "wind", "mass", "barrier h"]
    with pytest.raises(setcbf.InputError, match="rate of wind"):
        windy.simulate(parameters={"wind": wind[::2]})


@pytest.mark.parametrize("wind", [-2, 2])
def test_the_set_is_plotted_at_given_values(windy: setcbf.Design, wind: float) -> None:
    ax = plot.safe_set(windy, at={"wind": wind})
    outline = np.asarray(ax.patches[0].get_path().vertices)
    x = np.column_stack([outline, np.full(len(outline), wind)])
    assert windy.filter().barrier(x) == pytest.approx(0, abs=1e-9)
    assert np.max(np.asarray(ax.lines[0].get_xdata())) == pytest.approx(1 + wind / 20)


class WindyCart(gymnasium.Env[Any, Any]):
    """Observes the position, the speed and the wind, and ends at a stop."""

    def __init__(self, design: setcbf.Design) -> None:
        self.observation_space = gymnasium.spaces.Box(-20, 20, (3,), np.float64)
        self.action_space = gymnasium.spaces.Box(-4, 4, (1,), np.float64)
        self.design = design
        self.seen = np.zeros(3)

    def reset(self, *, seed: int | None = None, options: Any = None) -> Any:
        self.seen = np.zeros(3)
        return self.seen, {}

    def step(self, action: Any) -> Any:
        wind = min(self.seen[2] + 0.02, 2)
        plant = self.design.plant_at({"wind": (self.seen[2] + wind) / 2, "mass": 2.05})
        self.seen = np.append(plant.A @ self.seen[:2] + plant.B @ action + plant.offset, wind)
        return self.seen, 0.0, bool(self.seen[0] > 1 + wind / 20), False, {}


def test_an_environment_observes_the_parameters_after_the_states(windy: setcbf.Design) -> None:
    env = SafetyFilter(WindyCart(windy), windy, s=1)
    env.reset()
    for _ in range(150):
        observation, _, ended, _, info = env.step(np.array([4.0]))
        assert not ended and info["safety"]["status"] in ("passed", "modified")
    assert observation[0] > 0.9  # Where the stop is in a head wind.
