"""The command `shearwater`: this process becomes the program that the package has brought."""
import os
import signal
import sys

from ._library import locate


def main() -> None:
    program = locate("shearwater")
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and exec would keep that
    os.execv(program, [str(program), *sys.argv[1:]])


if __name__ == "__main__":
    main()
