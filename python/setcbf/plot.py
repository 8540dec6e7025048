"""Matplotlib plots of sets and runs. Needs `pip install setcbf[plot]`."""

from collections.abc import Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from setcbf._design import Design
from setcbf._simulation import Run, Simulation
from setcbf._support import Floats, InputError

__all__ = ["runs", "safe_set"]

_RAYS = 1440
_GREY = "0.45"


def safe_set(
    design: Design,
    simulation: Simulation | None = None,
    *,
    states: Sequence[str] | None = None,
    ax: Axes | None = None,
    at: Mapping[str, float] | None = None,
) -> Axes:
    """Draws the safe set and the limits over two states, by default the first two.

    With more states, this is the slice through the equilibrium, and the runs of `simulation` are
    their projections, which may leave that slice while they stay in the set. `at` gives the values
    of parameters for which the set and the limits are drawn: by default the middle of each range.
    """
    names = design.summary["states"]
    chosen = list(states or names[:2])
    if len(set(chosen)) != 2 or len(chosen) != 2 or not set(chosen) <= set(names):
        raise InputError(f"states: must be two of {', '.join(names)}, not {chosen}")
    plane = [names.index(name) for name in chosen]
    outline, limits = _outlines(design, plane, at or {})

    ax = ax or plt.subplots(layout="constrained")[1]
    ax.fill(*outline.T, alpha=0.2, label="safe set" if len(names) == 2 else "safe set (slice)")
    ax.plot(*limits.T, color="black", linewidth=1, label="limits", scalex=False, scaley=False)
    # The view holds the set and the limits near it, however far a run or an open side goes.
    low, high = outline.min(axis=0), outline.max(axis=0)
    margin = 0.15 * (high - low)
    ax.set(xlim=(low[0] - margin[0], high[0] + margin[0]), xlabel=_literal(chosen[0]))
    ax.set(ylim=(low[1] - margin[1], high[1] + margin[1]), ylabel=_literal(chosen[1]))
    if simulation is not None:
        ax.plot(*simulation.unfiltered.x[:, plane].T, "--", color=_GREY, label="unfiltered")
        for index, run in enumerate(simulation.filtered):
            ax.plot(*run.x[:, plane].T, color=f"C{index + 1}", label=_label(run))
    ax.legend(loc="upper right")
    return ax


def runs(design: Design, simulation: Simulation) -> Figure:
    """Draws each state, input and parameter, and the barrier, over time, one above the other."""
    summary, dt = design.summary, design.plant.dt
    names = [*summary["states"], *summary["inputs"], *simulation.unfiltered.parameters, "barrier h"]
    figure, grid = plt.subplots(
        len(names), sharex=True, squeeze=False, figsize=(7, 1.5 * len(names)), layout="constrained"
    )
    axes = list(grid[:, 0])
    for index, run in enumerate(simulation.filtered):
        for ax, signal in zip(axes, _signals(run), strict=True):
            ax.plot(run.step * (dt or 1), signal, color=f"C{index + 1}", label=_label(run))
    axes[-1].axhline(0, color="black", linewidth=1)
    free = simulation.unfiltered
    for ax, name, signal in zip(axes, names, _signals(free), strict=True):
        # An unfiltered run may diverge, so the filtered ones set the scale.
        ax.margins(y=0.25)
        ax.set(ylim=ax.get_ylim(), ylabel=_literal(name))
        ax.plot(free.step * (dt or 1), signal, "--", color=_GREY, label="unfiltered", zorder=1)
    axes[-1].set_xlabel("time (s)" if dt else "step")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    return figure


def _outlines(design: Design, plane: list[int], at: Mapping[str, float]) -> tuple[Floats, Floats]:
    """Where rays from the equilibrium leave the set and the limits; NaN where they never do."""
    measured = design._point(at)[: len(design.parameters)]
    center, scale = design._handle.frame(measured)
    angles = np.linspace(0, 2 * np.pi, _RAYS + 1)
    rays = np.zeros((len(angles), len(center)))
    rays[:, plane] = np.column_stack([np.cos(angles), np.sin(angles)])
    rays *= scale
    gauge = 1 - design.filter().barrier(
        np.hstack([center + rays, np.tile(measured, (len(rays), 1))])
    )
    rows, bounds = design.plant_at(at).state_limits
    use = np.max(rays @ rows.T / (bounds - rows @ center), axis=1, initial=0)
    use[use <= 1e-9] = np.nan
    return (center + rays / gauge[:, None])[:, plane], (center + rays / use[:, None])[:, plane]


def _signals(run: Run) -> list[Floats]:
    return [*run.x.T, *run.u.T, *run.parameters.values(), run.h]


def _label(run: Run) -> str:
    return f"s = {run.s:g}"


def _literal(name: str) -> str:
    return name.replace("$", r"\$")
