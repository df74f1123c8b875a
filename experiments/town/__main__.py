"""Write town's native files: ``python -m experiments.town [FOLDER] [--seed N]``."""

import argparse
from pathlib import Path

from experiments.town.design import SEED
from experiments.town.tables import write_town

SHIPPED = Path(__file__).parents[2] / "swopt" / "data" / "town"

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=SHIPPED)
    parser.add_argument("--seed", type=int, default=SEED)
    arguments = parser.parse_args()
    write_town(arguments.folder, arguments.seed)
    print(f"Wrote {arguments.folder}")
