"""A Monte Carlo campaign over Dask: random requests from random safe states of the motor.

Needs `pip install dask[distributed]`. Give `Client` the address of a cluster to use that instead.
"""

from pathlib import Path

import numpy as np
from distributed import Client

import setcbf


def trial(seed: int, design: setcbf.Design) -> tuple[int, int, float]:
    """The violations with and without the filter, and the share of requests that it changed."""
    rng = np.random.default_rng(seed)
    starts = rng.uniform(-240, 240, size=(100, 2))
    x0 = starts[design.filter().barrier(starts) > 0][0]
    simulation = design.simulate(x0=x0, steps=2000, u_des="random", seed=seed)
    run = simulation.filtered[0]
    return run.state_violations, simulation.unfiltered.state_violations, run.share_changed


def campaign(design: setcbf.Design, seeds: range, workers: int = 2) -> list[tuple[int, int, float]]:
    with Client(n_workers=workers, threads_per_worker=1, dashboard_address=None) as client:
        shared = client.scatter(design, broadcast=True)  # Each worker verifies it once.
        return client.gather(client.map(trial, seeds, design=shared))


if __name__ == "__main__":
    motor = setcbf.design(Path(__file__).parents[1] / "pmsm.yaml")
    filtered, unfiltered, changed = np.array(campaign(motor, range(200))).T
    print(f"trials that break a limit: {np.count_nonzero(unfiltered)} without the filter, ", end="")
    print(f"{np.count_nonzero(filtered)} with it; {changed.mean():.0%} of requests changed")
