"""The Gymnasium wrapper, the plots and the examples."""

import subprocess
import sys
from typing import Any

import dask_campaign
import electric_motor
import gymnasium
import numpy as np
import pytest
import single_track
from command_line import EXAMPLES
from gymnasium.utils.env_checker import check_env

import setcbf
from setcbf import plot
from setcbf.gym import SafetyFilter


class Cart(gymnasium.Env[Any, Any]):
    """The double integrator, which ends when it leaves its limits."""

    def __init__(self, **_: Any) -> None:
        self.observation_space = gymnasium.spaces.Box(-20, 20, (2,), np.float64)
        self.action_space = gymnasium.spaces.Box(-1, 1, (1,), np.float32)
        self.x = np.zeros(2)

    def reset(self, *, seed: int | None = None, options: Any = None) -> Any:
        super().reset(seed=seed)
        self.x = self.np_random.uniform(-1, 1, 2)
        return self.x.copy(), {}

    def step(self, action: Any) -> Any:
        self.x = np.array([self.x.sum() + action[0], self.x[1] + action[0] / 2])
        return self.x.copy(), 0.0, bool(np.abs(self.x).max() > 5), False, {}


@pytest.mark.filterwarnings("ignore:.*different from the unwrapped")
def test_the_wrapper_passes_check_env_and_is_rebuilt_from_its_spec(cart: dict[str, Any]) -> None:
    spec = gymnasium.envs.registration.EnvSpec("Cart-v0", entry_point=Cart)
    env = SafetyFilter(gymnasium.make(spec), setcbf.design(cart), s=0.5)
    check_env(env)
    assert env.spec is not None
    assert gymnasium.make(env.spec).get_wrapper_attr("filter").s == 0.5


def test_the_wrapper_keeps_an_agent_inside_and_reports(cart: dict[str, Any]) -> None:
    env = SafetyFilter(Cart(), setcbf.design(cart), s=1)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(np.ones(1))
    env.reset(seed=0)
    reports = []
    for _ in range(200):
        observation, _, ended, _, info = env.step(np.ones(1, dtype=np.float32))
        assert not ended
        reports.append(info["safety"])
        observation[:] = 0  # An agent's edits must not reach the filter.
    assert not reports[0]["intervened"] and reports[-1]["intervened"]
    assert reports[-1]["u"][0] < reports[-1]["u_des"][0] == 1


@pytest.mark.parametrize("agent", [electric_motor.random_agent, electric_motor.hostile_agent])
def test_the_motor_simulator_trips_only_without_the_filter(agent: Any) -> None:
    assert electric_motor.drive_with(agent, 3000, filtered=False).trips > 0
    tally = electric_motor.drive_with(agent, 3000, filtered=True)
    assert tally.trips == 0 and 0.85 <= tally.peak <= 1


def test_the_motor_simulator_holds_while_its_speed_sweeps() -> None:
    """Through standstill, to the top speed in both directions."""
    agent = electric_motor.random_agent
    assert electric_motor.drive_with(agent, 3000, filtered=False, sweeping=True).trips > 0
    tally = electric_motor.drive_with(agent, 7000, filtered=True, sweeping=True)
    assert tally.trips == 0 and 0.95 <= tally.peak <= 1


def test_the_single_track_model_leaves_its_lane_only_without_the_filter() -> None:
    assert single_track.drive(2000, None).departures > 0
    tally = single_track.drive(8000, setcbf.design(single_track.PROBLEM))
    assert tally.departures == 0 and 0.9 <= tally.peak <= 1
    assert 3.6 * tally.slowest < 31 and 3.6 * tally.fastest > 89


def test_a_cluster_gives_the_result_of_one_process(pmsm: setcbf.Design) -> None:
    alone = [dask_campaign.trial(seed, pmsm) for seed in range(12)]
    assert dask_campaign.campaign(pmsm, range(12)) == alone
    assert len(set(alone)) > 1 and all(violations == 0 for violations, _, _ in alone)


def test_the_plotted_set_has_the_sets_area(pmsm: setcbf.Design) -> None:
    simulation = pmsm.simulate([0.1, 1])
    polygon: Any = plot.safe_set(pmsm, simulation).patches[0]
    x, y = polygon.get_xy().T
    area = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
    assert area == pytest.approx(pmsm.summary["volume"], rel=1e-3)
    axes = plot.runs(pmsm, simulation).axes
    assert [ax.get_ylabel() for ax in axes] == ["i_d", "i_q", "u_d", "u_q", "barrier h"]
    np.testing.assert_array_equal(axes[1].lines[0].get_ydata(), simulation.filtered[0].x[:, 1])
    with pytest.raises(setcbf.InputError, match="i_d, i_q"):
        plot.safe_set(pmsm, states=["i_d", "speed"])


def test_the_motor_example_runs_on_numpy_alone() -> None:
    program = (
        "import runpy, sys; runpy.run_path(sys.argv[1]);"
        "assert not {'scipy', 'matplotlib', 'gymnasium', 'yaml'} & set(sys.modules)"
    )
    command = [sys.executable, "-c", program, str(EXAMPLES / "python" / "motor.py")]
    last = subprocess.check_output(command, text=True).splitlines()[-2:]
    unfiltered, filtered = (float(line.split()[3]) for line in last)
    assert filtered <= 240 < unfiltered
