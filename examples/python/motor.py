"""Designs the motor's filter, and runs a request that would break the current limit."""

from pathlib import Path

import numpy as np

import setcbf

design = setcbf.design(Path(__file__).parents[1] / "pmsm.yaml")
print(design)

plant = design.plant
safety = design.filter(s=0.3)
request = np.array([-50.0, 30.0])

for name, control in [
    ("unfiltered", lambda x: request),
    ("filtered", lambda x: safety(x, request).u),
]:
    x, peak = np.zeros(2), 0.0
    for _ in range(400):
        x = plant.A @ x + plant.B @ control(x) + plant.offset
        peak = max(peak, float(np.linalg.norm(x)))
    print(f"{name}: peak current {peak:.0f} A of 240 A")
