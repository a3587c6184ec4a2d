"""The executables `rsglob` and `rsglob-check` of the wheel."""

import signal
import sys

from . import native


def main() -> int:
    return native.run_command_line(sys.argv[1:])


def check() -> int:
    # Python's own handler would not run until the check has ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return native.run_checker(sys.argv[1:])
