"""The `rsglob` executable of the wheel."""

import sys

from . import native


def main() -> int:
    return native.run_command_line(sys.argv[1:])
