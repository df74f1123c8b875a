"""Print the named tables, or all of them, as Markdown. `speed:main,first` names rows of one."""

import sys
from importlib import import_module

from experiments.benchmarks.runs import feeder12, solve

TABLES = (
    "optima",
    "small",
    "best_known",
    "ablation",
    "investment",
    "planning",
    "protection",
    "proofs",
    "simulation",
    "speed",
    "loops",
    "fronts",
    "structure",
    "scale",
)


def main() -> None:
    """Compile first, so that no table but `speed` counts compilation."""
    names = sys.argv[1:] or TABLES
    if not {name.partition(":")[0] for name in names} <= set(TABLES):
        raise SystemExit(f"Choose among {', '.join(TABLES)}.")
    for algorithm in ("memetic", "memetic_paper"):
        solve(feeder12(), algorithm, effort=0.001)
    for name, _, rows in (text.partition(":") for text in names):
        print(f"\n## {name}\n")
        for line in import_module(f"{__package__}.{name}").table(*filter(None, rows.split(","))):
            print(line, flush=True)


if __name__ == "__main__":
    main()
