import functools
from collections.abc import Callable
from pathlib import Path

import pytest
from command_line import COMMAND
from generated import Generated


@pytest.fixture(scope="session")
def generated_case(
    tmp_path_factory: pytest.TempPathFactory, case_filter: Callable[[str], Path]
) -> Callable[[str, str], Generated]:
    """Gives the code of a case in a precision, which is generated and compiled once."""

    @functools.cache
    def generate(case: str, precision: str) -> Generated:
        return Generated(COMMAND, case_filter(case), tmp_path_factory.mktemp(case), precision)

    return generate
