"""Feed damaged input to the parsers that swopt has of its own. Each must read it or refuse it.

python -m experiments.fuzz [--seconds 120] [--seed 1] [opendss switch tables numbers]

An input that gives any other result is kept in `outputs/fuzz/`, and the exit status is 1.
"""

import argparse
import logging
import math
import os
import random
import re
import shutil
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import numpy as np

from swopt.errors import InputError
from swopt.formats import read_network
from swopt.formats.native.catalogue import read_catalogue
from swopt.formats.native.links import read_links
from swopt.formats.native.plan import read_plan_rows
from swopt.formats.tables.numerals import parse_number, parse_numbers
from swopt.network.build import build_network
from swopt.network.network import Network

FAULTS = Path(__file__).parents[1] / "tests" / "faults"
KEPT = Path("outputs", "fuzz")
PIECES = [
    *(bytes([byte]) for byte in b"\0\x1a\xff\xe7\r\n\t ,;|\"'.-=~!@*([{)]}"),
    *(b"", b"\xff\xfe", b"\xef\xbb\xbf", b"//", b"/*", b"yes", b"Total", b"(kW)", b"R$ "),
]
NUMBERS = b"0 -1 1 2 3 007 0.0001 1.200 1,200 1e-300 1e300 1e999 nan inf 99999999999999999999"
SWITCH = b"p chaves 4 3 1\nv 1 0 0 9 -1\nv 2 .1 .4 50 3\nv 3 .2 .5 70 4\nv 4 0 1 5 1\n"
SWITCH += b"e 1 2\ne 2 3 1\ne 2 4 0\nt 4 0 0\n"
COMMANDS = b"""! Fuses
New Loadshape.s npts=3 interval=8 mult=(0.2 1 0.5) qmult=(1 1 1)
Batchedit Load..* daily=s
New Capacitor.c bus1=a kvar=300 kv=13.8
New Reactor.x bus1=a bus2=x r=0.1 x=1
New RegControl.r transformer=reg winding=2 vreg=120 ptratio=66
New Line.z like=l1 bus1=a.1 bus2=z.1 phases=1 linetype=swt_rec
Open Line.l1 2 1
var @km=2
Redirect input.dss
SetBusXY a 1 2"""
TABLES = {
    "catalogue.csv": b"id;rating_a;remote;price (R$);device\nC;100;no;2.817,5;\nR;630;x;9;recloser",
    "plan.csv": b"branch,type,origin\na2,C400,a2\na3,A600,(new)\n",
    "links.csv": b"link,rating_a,melt_a,under_15K\n6K,6,72,510\n15K,15,215,\n",
    "built.csv": b"action,branch,type,device,rating_a,link,from_branch,year\n"
    b"upgrade,a3,F65,fuse,65,15K,,1\nmove,a2,,,,,tie,2\nremove,a2,,,,,,2\n",
    "edits.csv": b"branch,device,length (m),phases\na*,fuse,200,AB\ntie,(blank),,\n",
}


def damage(data: bytes, others: bytes, rng: random.Random) -> bytes:
    """Change a few bytes, numbers, words or lines, taking new ones from `others`."""
    for _ in range(rng.choice((1, 1, 1, 2, 2, 4))):
        # Numbers and whole lines come up most, since they more often get past the first checks.
        ((pattern, choices),) = rng.choices(
            [
                (rb"(?s).?", PIECES),
                (rb"(?<!\w)\d[\d.]*", NUMBERS.split()),
                (rb"\w+", re.findall(rb"\w+", others)),
                (rb"(?m)$", [b" " + word for word in others.split()]),
                (rb"(?m)^.*\n|\Z", [b"", *(b"\n" + line + b"\n" for line in others.splitlines())]),
            ],
            weights=(2, 4, 1, 2, 4),
        )
        if spans := [match.span() for match in re.finditer(pattern, data)]:
            start, stop = rng.choice(spans)
            data = data[:start] + rng.choice(choices) + data[stop:]
    return data


def check(network: Network) -> None:
    """Fail unless every node is fed once, and no amount is negative or infinite."""
    fed = network.to_node[: network.n_closed]
    assert sorted(fed) == np.flatnonzero(~network.source).tolist()
    for values in (network.peak_kw, network.customers, network.length_km, network.repair_h):
        assert not np.any((values < 0) | np.isinf(values))


def read_script(path: Path) -> Network:
    """Read an OpenDSS script so that our own exceptions show."""
    from swopt.formats.opendss.circuit import read_circuit
    from swopt.formats.opendss.feeders import cut_feeders

    return build_network(cut_feeders(read_circuit(path)))


def opendss(folder: Path, rng: random.Random) -> None:
    """Read a damaged script."""
    scripts = [path.read_bytes() for path in sorted(FAULTS.glob("opendss/*.dss"))]
    path = folder / "input.dss"
    path.write_bytes(damage(rng.choice(scripts), rng.choice(scripts) + COMMANDS, rng))
    check(read_script(path))


def switch(folder: Path, rng: random.Random) -> None:
    """Read a damaged .switch file."""
    (folder / "input.switch").write_bytes(damage(SWITCH, SWITCH, rng))
    check(read_network(folder / "input.switch"))


def tables(folder: Path, rng: random.Random) -> None:
    """Read a network, or a table that goes with one, with one file damaged."""
    files = {p.name: p.read_bytes() for p in sorted(FAULTS.glob("tables/unit_in_header/*"))}
    name = rng.choice(list(files := files | TABLES))
    files[name] = damage(files[name], b"\n".join(files.values()), rng)
    for file, data in files.items():
        (folder / file).write_bytes(data)
    alone = {"catalogue.csv": read_catalogue, "plan.csv": read_plan_rows, "links.csv": read_links}
    if name in alone:
        alone[name](folder / name)
    else:
        edits = folder / name if name == "edits.csv" else None
        built = folder / name if name == "built.csv" else None
        check(read_network(folder, edits=edits, built=built))


def numbers(folder: Path, rng: random.Random) -> None:
    """Hold the fast reading of a column to that of each cell, and both to Python's `float`."""
    letters = rng.choice(("0123456789" * 3 + ".", "0019,.-+e", "0123456789.,' R$kw\u00a0_"))
    texts = ["".join(rng.choices(letters, k=rng.randrange(9))) for _ in range(rng.randrange(1, 4))]
    (folder / "input.txt").write_text("\n".join(texts), encoding="utf-8")
    unit = rng.choice(("", "$", "kw"))
    each = np.array([parse_number(text, unit) for text in texts], dtype=float).T
    np.testing.assert_array_equal(parse_numbers(texts, unit), each)
    for text, point in zip(texts, each[0], strict=True):
        if re.fullmatch(r"\d+\.?\d*", text):
            assert math.isclose(point, float(text))


Target = Callable[[Path, random.Random], None]
TARGETS: dict[str, Target] = {f.__name__: f for f in (opendss, switch, tables, numbers)}


def attempt(target: Target, folder: Path, seed: str) -> str:
    """Try one input, and return "read", "refused" or "failed"."""
    try:
        target(folder, random.Random(seed))
    except InputError:
        return "refused"
    except Exception:
        traceback.print_exc(limit=-2)
        return "failed"
    return "read"


def main() -> int:
    """Run each target for some time, and print what came of its inputs."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", default=list(TARGETS))
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--seed", default="1")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    warnings.simplefilter("error")
    os.environ["SWOPT_IMPORT_CACHE"] = "off"
    failed = 0
    for name in options.targets:
        counts: Counter[str] = Counter()
        with tempfile.TemporaryDirectory() as folder:
            end = time.monotonic() + options.seconds
            while time.monotonic() < end:
                seed = f"{name}-{options.seed}-{counts.total()}"
                counts[outcome := attempt(TARGETS[name], Path(folder), seed)] += 1
                if outcome == "failed":
                    print(outcome, shutil.copytree(folder, KEPT / seed, dirs_exist_ok=True))
        print(f"{name}: {counts.total():,} inputs, {dict(counts)}", flush=True)
        failed += counts["failed"]
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
