"""Fixtures for all of the Python tests."""

import functools
from collections.abc import Callable
from pathlib import Path

import pytest
from command_line import DATA, EXAMPLES, setcbf


@pytest.fixture(scope="session")
def example_filter(tmp_path_factory: pytest.TempPathFactory) -> Callable[[str], Path]:
    """Gives the filter file of examples/NAME.yaml, which is designed once for all tests."""

    @functools.cache
    def designed(name: str) -> Path:
        file = tmp_path_factory.mktemp(name) / f"{name}.json"
        setcbf("design", EXAMPLES / f"{name}.yaml", "-o", file)
        return file

    return designed


@pytest.fixture(scope="session")
def motor(example_filter: Callable[[str], Path]) -> Path:
    return example_filter("pmsm")


@pytest.fixture(scope="session")
def case_filter(tmp_path_factory: pytest.TempPathFactory) -> Callable[[str], Path]:
    """The same for tests/data/cases/NAME."""

    @functools.cache
    def designed(name: str) -> Path:
        file = tmp_path_factory.mktemp(name) / f"{name}.json"
        setcbf("design", DATA / "cases" / name / "problem.yaml", "-o", file)
        return file

    return designed


@pytest.fixture(scope="session")
def windy_cart(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A filter file with a measured and an uncertain parameter, and a limit that moves."""
    file = tmp_path_factory.mktemp("windy_cart") / "windy_cart.json"
    setcbf("design", DATA / "windy_cart.yaml", "-o", file)
    return file
