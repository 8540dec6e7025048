"""The results of a simulation, as plain values that pickle."""

import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from setcbf._support import Floats, status_codes, status_words


@dataclass(frozen=True, eq=False)
class Run:
    """What happened under one `s`, or without the filter, where `s` is None.

    The counts cover all runs. The arrays hold the first run, one sample per row; a long one is
    thinned to its extremes, and `step` says which samples are left. With `between_samples`,
    `course[k, j]` is the state `(j + 1) / 8` of a period after sample `k`. `parameters` holds the
    values of each parameter with a range, by name.
    """

    s: float | None
    state_violations: int
    input_violations: int
    first_intervention: int | None
    share_changed: float
    step: NDArray[np.int64] = field(repr=False)
    x: Floats = field(repr=False)
    u_des: Floats = field(repr=False)
    u: Floats = field(repr=False)
    h: Floats = field(repr=False)
    status: NDArray[np.str_] = field(repr=False)
    ripple: float | None = None
    course: Floats | None = field(default=None, repr=False)
    parameters: dict[str, Floats] = field(default_factory=dict, repr=False)


@dataclass(frozen=True, eq=False)
class Simulation:
    """The closed loop under each `s`, beside the unfiltered one.

    `summary` is what `setcbf simulate --json` prints, and `str()` gives the text for a person.
    """

    filtered: list[Run]
    unfiltered: Run
    limits_kept: bool
    summary: dict[str, Any] = field(repr=False)
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text


def _run(values: dict[str, Any], names: list[str]) -> Run:
    status = status_words(status_codes(values.pop("codes")))
    course = values.pop("course")
    course = course.reshape(len(course), -1, values["x"].shape[1]) if course.size > 0 else None
    step = np.array(values.pop("step"), dtype=np.int64)
    parameters = dict(zip(names, values.pop("parameters").T, strict=True))
    return Run(step=step, status=status, course=course, parameters=parameters, **values)


def simulation_from(values: dict[str, Any]) -> Simulation:
    summary = json.loads(values["json"])
    names = list(summary["parameters"])
    return Simulation(
        filtered=[_run(run, names) for run in values["filtered"]],
        unfiltered=_run(values["unfiltered"], names),
        limits_kept=values["limits_kept"],
        summary=summary,
        _text=values["text"],
    )
