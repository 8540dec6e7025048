"""Shows that `setcbf filter` takes time in proportion to a log's length, in constant memory.

Usage: python benchmarks/long_logs.py build/release/setcbf
"""

import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

CASE = Path(__file__).parents[1] / "tests/data/cases/halfspaces"


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(command: list[str], rows: int) -> tuple[float, int]:
    """The processor seconds and the peak resident KiB for a log that is piped in."""
    header, *lines = (CASE / "loop.csv").read_bytes().splitlines(keepends=True)
    block = b"".join((lines * 1000)[:1000])
    before = children_seconds()
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as child:
        assert child.stdin is not None
        child.stdin.write(header)
        for _ in range(rows // 1000):
            child.stdin.write(block)
        # The figure in rusage would include this program's memory, from before the exec.
        peak = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{child.pid}/status").read_text())[0]
    if child.returncode != 0:
        sys.exit("The command failed.")
    return children_seconds() - before, int(peak)


def main(setcbf: str) -> None:
    with tempfile.NamedTemporaryFile(suffix=".json") as file:
        design = [setcbf, "design", str(CASE / "problem.yaml"), "-o", file.name]
        subprocess.run(design, check=True, capture_output=True)
        short, long = (measure([setcbf, "filter", file.name], rows) for rows in (10**6, 10**7))
    for rows, (seconds, peak) in (("1,000,000", short), ("10,000,000", long)):
        print(f"{rows:>10} rows: {seconds:5.2f} s, {peak / 1024:.1f} MiB")
    if long[0] > 12 * short[0] or long[1] > 1.05 * short[1]:
        sys.exit("Ten times the rows must take about ten times as long, in the same memory.")


if __name__ == "__main__":
    main(sys.argv[1])
