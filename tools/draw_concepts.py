"""Draws the pictures of docs/concepts.md from a real design.

Usage, after scripts/test: PYTHONPATH=build/check/python .venv/bin/python tools/draw_concepts.py
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import setcbf

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
DT = 0.05
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}


def draw_gauge(design: setcbf.Design) -> None:
    safety = design.filter()
    angles = np.linspace(0, 2 * np.pi, 1441)
    rays = np.column_stack([np.cos(angles), np.sin(angles)])
    boundary = rays / (1 - safety.barrier(rays))[:, None]
    figure, axes = plt.subplots(figsize=(6.4, 4.6), layout="constrained")
    axes.plot([-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1], color="black", label="the limits")
    axes.fill(*boundary.T, color=BLUE, alpha=0.15, label="the invariant set")
    for gauge in (0.25, 0.5, 0.75, 1):
        axes.plot(*(gauge * boundary).T, color=BLUE, linewidth=1.6 if gauge == 1 else 0.7)
        label = f"gauge {gauge:g}, h = {1 - gauge:g}"
        axes.text(0.1, -gauge, label, color=BLUE, ha="center", va="center", size=8, bbox=BACKING)
    edge = boundary[150]
    axes.plot([0, edge[0]], [0, edge[1]], ":", color="black")
    for point, text, colour, offset in (
        (np.zeros(2), "equilibrium", "black", (-27, -14)),
        (0.6 * edge, "60% of the way:\ngauge 0.6", GREEN, (-78, 8)),
        (np.array([0.9, 0.9]), "too fast\nto stop", RED, (-22, -26)),
    ):
        axes.plot(*point, "o", color=colour)
        place = (point[0], point[1])
        note = axes.annotate(text, place, offset, textcoords="offset points", color=colour, size=9)
        note.set_bbox(BACKING)
    axes.set(xlabel="position", ylabel="speed", xlim=(-1.1, 1.1), ylim=(-1.1, 1.1))
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    figure.savefig(IMAGES / "gauge.png", dpi=110)


def draw_s(design: setcbf.Design) -> None:
    study = design.simulate(s=[1, 0.2, 0.05], x0=[0, 0], u_des=1, steps=70)
    figure, (position, barrier, applied) = plt.subplots(
        1, 3, figsize=(9.6, 3.1), layout="constrained"
    )
    for run, colour in zip(study.filtered, (ORANGE, GREEN, BLUE), strict=True):
        position.plot(DT * run.step, run.x[:, 0], color=colour, label=f"s = {run.s:g}")
        barrier.plot(DT * run.step, run.h, color=colour)
        applied.step(DT * run.step[:-1], run.u[:-1, 0], color=colour, where="post")
    free = study.unfiltered
    position.plot(DT * free.step, free.x[:, 0], "--", color=RED, label="no filter")
    applied.axhline(1, linestyle="--", color=RED)
    position.axhline(1, color="black", linewidth=0.8, label="the limit")
    position.set(xlabel="time, s", title="position", ylim=(0, 1.25))
    barrier.set(xlabel="time, s", title="barrier h")
    applied.set(xlabel="time, s", title="input")
    figure.legend(loc="outside upper center", ncols=5, frameon=False)
    figure.savefig(IMAGES / "s.png", dpi=100)


if __name__ == "__main__":
    limit = {"lower": -1, "upper": 1}
    cart = setcbf.design(
        system={"time": "continuous", "dt": DT, "A": [[0, 1], [0, 0]], "B": [0, 1]},
        constraints={"state": limit, "input": limit},
        safe_set={"contraction": 0.995},
    )
    draw_gauge(cart)
    draw_s(cart)
