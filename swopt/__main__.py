"""`python -m swopt`."""

import sys
from pathlib import Path

if __name__ == "__main__":
    # Python put the working directory first, where a user's random.py would hide a library's.
    # Last, it still serves plug-ins, as it does for the `swopt` command.
    if Path(sys.path[0]) == Path.cwd() != Path(__file__).parents[1]:
        sys.path.append(sys.path.pop(0))
    from swopt.cli.main import main

    main()
