"""Print the named tables, or all of them, as Markdown."""

import sys
from importlib import import_module

from experiments.benchmarks.runs import feeder12, solve

TABLES = ("optima", "small", "best_known", "investment", "speed", "fronts", "structure", "scale")


def main() -> None:
    """Compile first, so that no table but `speed` counts compilation."""
    names = sys.argv[1:] or TABLES
    if not set(names) <= set(TABLES):
        raise SystemExit(f"Choose among {', '.join(TABLES)}.")
    for algorithm in ("memetic", "memetic_paper"):
        solve(feeder12(), algorithm, effort=0.001)
    for name in names:
        print(f"\n## {name}\n")
        for line in import_module(f"{__package__}.{name}").table():
            print(line, flush=True)


if __name__ == "__main__":
    main()
