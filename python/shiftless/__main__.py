"""The `shiftless` command."""

import os
import signal
import sys

from . import _native


def main() -> int:
    # Python's own handlers would wait until the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    return _native.run_command([b"shiftless", *map(os.fsencode, sys.argv[1:])])


if __name__ == "__main__":
    sys.exit(main())
