"""A filter file's plant as a C header, sampled here and not by the library."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def exponential(matrix: Floats) -> Floats:
    """By Taylor's series in extended precision, with scaling and squaring."""
    halvings = max(0, int(np.log2(np.abs(matrix).sum(axis=1).max() + 1e-300)) + 2)
    scaled = matrix.astype(np.longdouble) / 2**halvings
    total = term = np.eye(len(matrix), dtype=np.longdouble)
    for k in range(1, 25):
        term = term @ scaled / k
        total = total + term
    return np.asarray(np.linalg.matrix_power(total, 2**halvings), dtype=float)


def side(region: dict[str, Any], key: str, size: int, default: float) -> Floats:
    return np.broadcast_to(np.array(region.get(key, default), dtype=float), size)


def rows_of(region: dict[str, Any], names: list[str]) -> Floats:
    """Each row is a normal followed by its bound."""
    size = len(names)
    rows = [
        [*normal, float(h)]
        for normal, h in zip(region.get("H", []), region.get("h", []), strict=True)
    ]
    for sign, key in ((1, "upper"), (-1, "lower")):
        for axis, bound in zip(np.eye(size), side(region, key, size, sign * np.inf), strict=True):
            rows.append([*(sign * axis), sign * bound])
    for disc in region.get("discs", []):
        half = np.pi / disc["sides"]
        for angle in half * (2 * np.arange(disc["sides"]) + 1):
            rows.append([0.0] * size + [disc["radius"] * np.cos(half)])
            rows[-1][names.index(disc["first"])] = np.cos(angle)
            rows[-1][names.index(disc["second"])] = np.sin(angle)
    return np.array([row for row in rows if np.isfinite(row[-1])]).reshape(-1, size + 1)


def plant_header(filter_file: Path) -> str:
    """The disturbance, if there is one, must be a box."""
    record = json.loads(filter_file.read_text())
    problem, system = record["problem"], record["problem"]["system"]
    a, b = np.array(system["A"], dtype=float), np.array(system["B"], dtype=float)
    n, m = b.shape
    disturbance = problem.get("disturbance", {})
    e = np.array(system.get("E", np.eye(n))) if disturbance else np.zeros((n, 0))
    top = np.column_stack([a, b, system.get("offset", np.zeros(n)), e])
    if system["time"] == "continuous":
        square = np.vstack([top, np.zeros((top.shape[1] - n, top.shape[1]))])
        top = exponential(square * system["dt"])[:n]
    states = system.get("states", [f"x{i + 1}" for i in range(n)])
    inputs = system.get("inputs", [f"u{j + 1}" for j in range(m)])
    limits = {
        "state_rows": rows_of(problem["constraints"]["state"], states),
        "input_rows": rows_of(problem["constraints"]["input"], inputs),
        "rate_rows": rows_of(problem["constraints"].get("input_rate", {}), inputs),
    }
    arrays: dict[str, ArrayLike] = {
        "A": top[:, :n],
        "B": top[:, n : n + m],
        "offset": top[:, n + m],
        "E": top[:, n + m + 1 :],
        "w_lower": side(disturbance, "lower", e.shape[1], 0),
        "w_upper": side(disturbance, "upper", e.shape[1], 0),
        **{key: record["frame"][key] for key in ("x_eq", "u_eq", "u_scale")},
        **limits,
    }
    counts = {"DELAY": system["input_delay"], "DISTURBANCES": e.shape[1]}
    counts |= {name.upper(): len(rows) for name, rows in limits.items()}
    lines = [f"#define {name} {count}" for name, count in counts.items()]
    for name, values in arrays.items():
        numbers = ", ".join(repr(float(value)) for value in np.ravel(values)) or "0"
        lines.append(f"static const double {name}[] = {{{numbers}}};")
    return "\n".join(lines) + "\n"
