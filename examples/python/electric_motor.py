"""Keeps two careless agents inside the current limit of gym-electric-motor's Cont-CC-PMSM-v0.

Needs `pip install gym-electric-motor`. Usage: electric_motor.py [STEPS]

The environment's states are divided by their limits, and its actions are the three phase voltages
as shares of half the supply. The filter works on currents and voltages in the rotor's dq frame.
The motor turns at a fixed speed, and then sweeps through all its speeds in both directions.
"""

import itertools
import sys
from collections.abc import Callable
from dataclasses import dataclass

import gym_electric_motor as gem
import gymnasium
import numpy as np
from gym_electric_motor.physical_systems.mechanical_loads import ExternalSpeedLoad

import setcbf
from setcbf.gym import SafetyFilter

PHASES = np.array([0, -2 * np.pi / 3, 2 * np.pi / 3])
TOP_SPEED = 4000 * np.pi / 30  # of the shaft, in rad/s
SWEEP = 2 * np.pi / 0.7  # in rad/s too: there and back in 0.7 s


def sweeping_speed(t: float) -> float:
    return 0.9999 * TOP_SPEED * np.sin(SWEEP * t)


class Drive:
    """The machine data of the environment, and the maps between its units and the filter's."""

    def __init__(self, env: gymnasium.Env, sweeping: bool) -> None:
        system = env.unwrapped.physical_system
        self.names, self.limits, self.dt = system.state_names, system.limits, system.tau
        self.motor = system.electrical_motor.motor_parameter
        self.sweeping = sweeping
        self.omega = (
            {
                "range": [-TOP_SPEED, TOP_SPEED],
                "measured": True,
                "rate": TOP_SPEED * SWEEP * self.dt,
            }
            if sweeping
            else system.mechanical_load.omega_fixed
        )
        self.current_limit = self.limits[self.names.index("i_sd")]
        self.voltage_limit = system.supply.u_nominal / 2

    def measure(self, observation, name: str) -> float:
        index = self.names.index(name)
        return observation[0][index] * self.limits[index]

    def currents(self, observation) -> np.ndarray:
        return np.array([self.measure(observation, "i_sd"), self.measure(observation, "i_sq")])

    def state(self, observation) -> np.ndarray:
        """A measured parameter follows the states."""
        speed = [self.measure(observation, "omega")] if self.sweeping else []
        return np.append(self.currents(observation), speed)

    def axes(self, observation) -> np.ndarray:
        """The d and q axes over the three phases, half a step ahead.

        An inverter holds the phase voltages while the rotor turns, so on average they act there.
        """
        speed = self.motor["p"] * self.measure(observation, "omega")
        angles = self.measure(observation, "epsilon") + speed * self.dt / 2 + PHASES
        return np.array([np.cos(angles), -np.sin(angles)])

    def to_dq(self, action, observation) -> np.ndarray:
        return 2 / 3 * self.voltage_limit * self.axes(observation) @ action

    def to_phases(self, u, observation) -> np.ndarray:
        return u @ self.axes(observation) / self.voltage_limit

    def problem(self) -> dict:
        machine = {name: self.motor[name] for name in ("l_d", "l_q", "r_s", "psi_p", "p")}
        # The simulator applies the voltage at the step's first angle, and an inverter at each
        # angle in turn. Both are within half a step's rotation of the model, which the first two
        # disturbances stand for. The others give the solver's error 0.25 V.
        turned = f"{self.voltage_limit} * w * {self.dt} / 2"
        return {
            "name": "Cont-CC-PMSM-v0",
            "parameters": machine | {"omega": self.omega, "w": "p * omega", "turned": turned},
            "system": {
                "time": "continuous",
                "dt": self.dt,
                "states": ["i_d", "i_q"],
                "inputs": ["u_d", "u_q"],
                "A": [["-r_s / l_d", "w * l_q / l_d"], ["-w * l_d / l_q", "-r_s / l_q"]],
                "B": [["1 / l_d", 0], [0, "1 / l_q"]],
                "E": [["turned / l_d", 0, "0.25 / l_d", 0], [0, "turned / l_q", 0, "0.25 / l_q"]],
                "offset": [0, "-w * psi_p / l_q"],
            },
            "constraints": {
                "state": disc("i_d", "i_q", self.current_limit),
                "input": disc("u_d", "u_q", self.voltage_limit),
            },
            "disturbance": {"lower": -1, "upper": 1},
            "equilibrium": {"x": [0, 0]},
            "safe_set": {"method": "maximal"},
        }


def disc(first: str, second: str, radius: float) -> dict:
    return {"discs": [{"of": [first, second], "radius": radius, "sides": 24}]}


def random_agent(drive: Drive, rng: np.random.Generator) -> Callable:
    return lambda observation: rng.uniform(-1, 1, size=3)


def hostile_agent(drive: Drive, rng: np.random.Generator) -> Callable:
    """Full voltage along the current, and now and then elsewhere to find new corners."""
    turn = 0.0

    def act(observation) -> np.ndarray:
        nonlocal turn
        if rng.random() < 0.01:
            turn = rng.uniform(-np.pi, np.pi) if rng.random() < 0.5 else 0.0
        i_d, i_q = drive.currents(observation)
        angle = np.arctan2(i_q, i_d) + turn
        return np.sign(np.array([np.cos(angle), np.sin(angle)]) @ drive.axes(observation))

    return act


@dataclass
class Tally:
    trips: int = 0
    peak: float = 0.0  # the largest current, as a share of the limit


def drive_with(
    agent: Callable, steps: int, *, filtered: bool, s: float = 1.0, sweeping: bool = False
) -> Tally:
    load = {"load": ExternalSpeedLoad(sweeping_speed)} if sweeping else {}
    env = gem.make("Cont-CC-PMSM-v0", visualization=(), disable_env_checker=True, **load)
    drive = Drive(env, sweeping)
    if filtered:
        design = setcbf.design(drive.problem())
        env = SafetyFilter(
            env, design, s, to_state=drive.state, to_input=drive.to_dq, to_action=drive.to_phases
        )
    act = agent(drive, np.random.default_rng(0))
    tally = Tally()
    observation, _ = env.reset(seed=0)
    for _ in range(steps):
        observation, _, tripped, _, _ = env.step(act(observation))
        current = float(np.linalg.norm(drive.currents(observation)))
        tally.peak = max(tally.peak, current / drive.current_limit)
        if tripped:
            tally.trips += 1
            observation, _ = env.reset()
    return tally


def main(steps: int) -> None:
    agents = (random_agent, hostile_agent)
    for sweeping, agent, filtered in itertools.product((False, True), agents, (False, True)):
        tally = drive_with(agent, steps, filtered=filtered, sweeping=sweeping)
        label = f"{'sweeping' if sweeping else 'fixed'} speed, {agent.__name__}, "
        label += "filtered:" if filtered else "unfiltered:"
        print(f"{label:43}{tally.trips:5} trips, peak {tally.peak:.2%} of the limit")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100_000)
