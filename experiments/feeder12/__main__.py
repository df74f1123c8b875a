"""Write feeder12's native files: ``python -m experiments.feeder12 [FOLDER] [--seed N]``."""

import argparse
from pathlib import Path

from experiments.feeder12.design import SEED
from experiments.feeder12.tables import write_feeder12

SHIPPED = Path(__file__).parents[2] / "swopt" / "data" / "feeder12"

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=SHIPPED)
    parser.add_argument("--seed", type=int, default=SEED)
    arguments = parser.parse_args()
    write_feeder12(arguments.folder, arguments.seed)
    print(f"Wrote {arguments.folder}")
