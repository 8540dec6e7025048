"""Keeps a careless driver in lane, on CommonRoad's nonlinear single-track model of a BMW 320i.

Needs `pip install commonroad-vehicle-models`. Usage: single_track.py [STEPS]

The filter is that of examples/lane_any_speed.yaml, and the speed changes between 30 and 90 km/h.
The simulator differs from a linear model in two ways, and each is a parameter with a range there:
the sine of the course, and the load that acceleration moves between the axles. What is left is the
error of integrating it, which is far below the filter's allowance for those two.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from vehiclemodels.parameters_vehicle2 import parameters_vehicle2
from vehiclemodels.vehicle_dynamics_st import vehicle_dynamics_st

import setcbf

PROBLEM = Path(__file__).resolve().parents[1] / "lane_any_speed.yaml"
CAR = parameters_vehicle2()
DT, EDGE, STEER_RATE, ACCELERATION = 0.05, 0.9, 0.4, 0.5
SLOWEST, FASTEST = 30 / 3.6, 90 / 3.6
# CommonRoad's state is x, y, steer, speed, heading, yaw rate and slip.
Y, SPEED = 1, 3
MEASURED = [Y, 4, 5, 6, 2, SPEED]


def advance(state: np.ndarray, inputs: list[float], parts: int = 10) -> np.ndarray:
    """One sample, by the classical Runge-Kutta method."""

    def rates(at: np.ndarray) -> np.ndarray:
        return np.array(vehicle_dynamics_st(at.tolist(), inputs, CAR)) * DT / parts

    for _ in range(parts):
        first = rates(state)
        second = rates(state + first / 2)
        third = rates(state + second / 2)
        state = state + (first + 2 * second + 2 * third + rates(state + third)) / 6
    return state


@dataclass
class Tally:
    departures: int = 0
    peak: float = 0.0  # the largest offset, as a share of the lane's edge
    slowest: float = FASTEST
    fastest: float = SLOWEST


def drive(steps: int, design: setcbf.Design | None) -> Tally:
    """The driver holds a random steering rate for a random time, and so does the throttle."""
    rng = np.random.default_rng(0)
    safety = design.filter() if design else None
    state = np.array([0, 0, 0, 15, 0, 0, 0.0])
    tally = Tally()
    wanted, goal = 0.0, FASTEST
    for _ in range(steps):
        if rng.random() < 0.01:
            wanted = rng.uniform(-STEER_RATE, STEER_RATE)
        if rng.random() < 0.001:
            goal = SLOWEST + FASTEST - goal
        steer = safety(state[MEASURED], [wanted]).u[0] if safety else wanted
        throttle = np.clip((goal - state[SPEED]) / DT / 2, -ACCELERATION, ACCELERATION)
        state = advance(state, [steer, float(throttle)])
        tally.peak = max(tally.peak, abs(state[Y]) / EDGE)
        tally.slowest = min(tally.slowest, state[SPEED])
        tally.fastest = max(tally.fastest, state[SPEED])
        if abs(state[Y]) > EDGE:
            tally.departures += 1
            state = np.array([0, 0, 0, state[SPEED], 0, 0, 0])
    return tally


def main(steps: int) -> None:
    for label, design in (("unfiltered", None), ("filtered", setcbf.design(PROBLEM))):
        tally = drive(steps, design)
        print(
            f"{label + ':':12}{tally.departures:5} departures, peak {tally.peak:.1%} of the edge, "
            f"from {3.6 * tally.slowest:.0f} to {3.6 * tally.fastest:.0f} km/h"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 20_000)
