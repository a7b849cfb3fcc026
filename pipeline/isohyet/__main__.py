"""The program's start, for the `isohyet` command and for `python -m isohyet`."""

import gc
import sys

from isohyet.import_path import skip_other_arrays, without_current_folder

INTERRUPTED = 130


def main() -> None:
    """Run the command line. Ctrl-C ends it without a traceback, even while it is still loading."""
    sys.path[:] = without_current_folder(sys.path)
    skip_other_arrays()
    try:
        from isohyet import cli

        cli.main()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    finally:
        gc.freeze()  # or Python would search all its objects for garbage, several times, on its way out


if __name__ == "__main__":
    main()
