"""The built `setcbf` command, as the tests call it."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SETCBF_BUILD_DIR", ROOT / "build" / "check")).resolve()
COMMAND = BUILD / "setcbf"
EXAMPLES = ROOT / "examples"
DATA = ROOT / "tests" / "data"


def setcbf(
    *arguments: object, status: int = 0, stdin: str = "", cwd: Path | None = None
) -> subprocess.CompletedProcess[str]:
    """Runs the command and requires this exit status."""
    done = subprocess.run(
        [COMMAND, *map(str, arguments)],
        input=stdin,
        cwd=cwd,
        capture_output=True,
        encoding="utf-8",
        timeout=600,
        check=False,
    )
    assert done.returncode == status, f"{arguments}\n{done.stdout[-2000:]}\n{done.stderr}"
    # A sanitizer also exits with 1, which must not pass for "the answer is no".
    assert "Sanitizer" not in done.stderr and "runtime error" not in done.stderr, done.stderr
    return done


def setcbf_json(*arguments: object, status: int = 0) -> Any:
    """The summary that the command prints with --json."""
    return json.loads(setcbf(*arguments, "--json", status=status).stdout)
