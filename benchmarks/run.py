"""Measures setcbf, alone and beside general solvers, and writes docs/performance.md."""

import argparse
import os
import sys
from pathlib import Path

# Every solver gets one core, as setcbf does. This must come before NumPy is loaded.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import against_daqp  # noqa: E402
import page  # noqa: E402
from compare import compare  # noqa: E402
from peers import PEERS  # noqa: E402
from plants import plants  # noqa: E402
from sweeps import SWEEPS, sweep  # noqa: E402
from workloads import ROOT  # noqa: E402


def main() -> int:
    parts = ["daqp", "suite", *PEERS, *SWEEPS, "plants"]
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--program", type=Path, required=True, help="setcbf_benchmarks")
    parser.add_argument("--seconds", type=float, default=2, help="for a peer on one file")
    parser.add_argument("--print-only", action="store_true", help="leave the page as it is")
    options = parser.parse_args()
    if unknown := [part for part in options.parts if part not in parts]:
        parser.error(f"there is no part '{unknown[0]}'; the parts are {', '.join(parts)}")
    chosen = options.parts or parts

    faults: list[str] = []
    sections: dict[str, str] = {}
    peers = [name for name in PEERS if name in chosen]
    if "daqp" in chosen:
        sections |= against_daqp.cases(options.program.parent, faults)
    if "suite" in chosen:
        sections["suite"] = against_daqp.suite(options.program.parent, faults)
    if peers:
        sections["peers"] = compare(options.program, peers, options.seconds, faults)
    sections |= {name: sweep(options.program, name, faults) for name in SWEEPS if name in chosen}
    if "plants" in chosen:
        sections["plants"] = plants(options.program.with_name("setcbf"), faults)
    for name, body in sections.items():
        print(f"## {name}\n\n{body}\n")
    if len(peers) < len(PEERS):
        sections.pop("peers", None)
    if not options.print_only:
        page.write(ROOT / "docs/performance.md", sections)
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
