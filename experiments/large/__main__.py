"""Write native files: ``python -m experiments.large rural|utility FOLDER [--size N]``."""

import argparse
from pathlib import Path

from experiments.large.rural import NODES, write_rural
from experiments.large.utility import write_utility

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", choices=["rural", "utility"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--size", type=int, help="a rural feeder's nodes, or a utility's feeders")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if arguments.network == "rural":
        write_rural(arguments.folder, arguments.size or NODES, arguments.seed)
    else:
        write_utility(arguments.folder, arguments.size or 120, arguments.seed)
    print(f"Wrote {arguments.folder}")
