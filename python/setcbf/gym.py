"""A safety filter around a Gymnasium environment. Needs `pip install setcbf[gym]`."""

from collections.abc import Callable
from copy import deepcopy
from typing import Any, SupportsFloat

import gymnasium
import numpy as np
from numpy.typing import ArrayLike

from setcbf._design import Design

__all__ = ["SafetyFilter"]


class SafetyFilter(gymnasium.ActionWrapper[Any, Any, Any], gymnasium.utils.RecordConstructorArgs):
    """Filters each action before the environment sees it.

    By default the observation is the state, followed by any measured parameters, and the action is
    the input. Otherwise give the hooks `to_state(observation)`, which returns just those,
    `to_input(action, observation)` and `to_action(u, observation)`.

    The environment gets the filtered input in double precision, since rounding it would cost the
    guarantee. `info["safety"]` holds `intervened`, `status`, `h`, `u_des` and `u`.
    """

    def __init__(
        self,
        env: gymnasium.Env[Any, Any],
        design: Design,
        s: float | None = None,
        *,
        to_state: Callable[[Any], ArrayLike] | None = None,
        to_input: Callable[[Any, Any], ArrayLike] | None = None,
        to_action: Callable[[Any, Any], Any] | None = None,
    ) -> None:
        hooks: dict[str, Any] = {"to_state": to_state, "to_input": to_input, "to_action": to_action}
        gymnasium.utils.RecordConstructorArgs.__init__(
            self, _disable_deepcopy=True, design=design, s=s, **hooks
        )
        gymnasium.ActionWrapper.__init__(self, env)
        self.filter = design.filter(s)
        self._to_state = to_state
        self._to_input = to_input
        self._to_action = to_action
        self._observation: Any = None
        self._report: dict[str, Any] = {}

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Resets the environment, and the filter's remembered inputs and estimate."""
        observation, info = self.env.reset(seed=seed, options=options)
        self.filter.reset()
        self._observation = deepcopy(observation)  # The agent may change its own in place.
        return observation, info

    def action(self, action: Any) -> Any:
        """The safe action at the last observation. Each call is a step of the filter."""
        seen = self._observation
        if seen is None:
            raise gymnasium.error.ResetNeeded("call reset before step")
        x = self._to_state(seen) if self._to_state else np.ravel(seen)
        u_des = self._to_input(action, seen) if self._to_input else np.ravel(action)
        result = self.filter(x, u_des)
        self._report = {
            "intervened": result.status != "passed",
            "status": result.status,
            "h": result.h,
            "u_des": np.array(u_des, dtype=np.float64),
            "u": result.u.copy(),
        }
        if self._to_action:
            return self._to_action(result.u, seen)
        return result.u.reshape(np.shape(action))

    def step(self, action: Any) -> tuple[Any, SupportsFloat, bool, bool, dict[str, Any]]:
        """Steps the environment with the filtered action."""
        observation, reward, terminated, truncated, info = self.env.step(self.action(action))
        self._observation = deepcopy(observation)
        return observation, reward, terminated, truncated, {**info, "safety": self._report}
