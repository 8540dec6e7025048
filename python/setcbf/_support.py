"""The exceptions, and the conversions that the extension calls back for."""

import os
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
PathLike = str | os.PathLike[str]
Progress = Callable[[str, float], object]

STATUS_WORDS = ("passed", "modified", "best_effort", "bad_request", "bad_state", "solver_limit")


class Error(Exception):
    """The base of every exception that setcbf raises on purpose."""

    __module__ = "setcbf"


class InputError(Error, ValueError):
    """Bad input or misuse. The message names the place, the value and the rule."""

    __module__ = "setcbf"


class Refusal(Error):
    """The input is well formed and the answer is no: there is no such set, or no proof.

    `witness` is a state that shows it, or None.
    """

    __module__ = "setcbf"

    def __init__(self, message: str, witness: Sequence[float] = ()) -> None:
        super().__init__(message)
        self.witness: Floats | None = np.array(witness) if len(witness) > 0 else None


def as_floats(value: Any, name: str) -> Floats:
    """Real numbers as a plain, aligned array of doubles in C order. Masked ones become NaN."""
    try:
        array = np.asanyarray(value)
        if array.dtype.kind not in "biufO" or value is None:
            raise TypeError(f"got {type(value).__name__} of {array.dtype}")
        if type(array) is not np.ndarray:
            array = np.ma.filled(array.astype(np.float64), np.nan)
        return np.array(array, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name}: must be an array of real numbers: {error}") from None


def status_codes(codes: bytes) -> NDArray[np.int8]:
    return np.frombuffer(codes, dtype=np.int8).copy()


def status_words(codes: NDArray[np.int8]) -> NDArray[np.str_]:
    return np.array(STATUS_WORDS)[codes]


def restore_filter(
    design: Any,
    s: float,
    alpha: Callable[[float], float] | None,
    memory: Floats,
    estimator: Floats | None = None,
    cell: int | None = None,
) -> Any:
    """Unpickles a Filter. Pickles name this function, so it stays here."""
    safety = design.filter(s=s, alpha=alpha)
    if cell is not None:
        safety._set_last_cell(cell)
    safety.memory = memory
    if estimator is not None:
        safety._set_estimator_work(estimator)
    return safety
