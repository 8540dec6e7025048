"""The `setcbf` command."""

import os
import signal
import sys

from setcbf._core import run_command


def main() -> int:
    """Runs the command as the native program does, with the signals that Python alters reset."""
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command([os.fsencode(argument) for argument in sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
