"""A terminal's bus and phases, which OpenDSS writes as `bus.node.node`."""

from functools import lru_cache

_PHASE_OF_NODE = {"1": 0b001, "2": 0b010, "3": 0b100}


def bus_of(terminal: str) -> str:
    """Return a terminal's bus, without its nodes."""
    return terminal.partition(".")[0]


def conductor_phases(terminal: str, n_conductors: int) -> tuple[int, ...]:
    """Return the phase mask of each of the first conductors: 0 for a neutral."""
    return _conductor_phases(terminal.partition(".")[2], n_conductors)


def phases_of(terminal: str, n_conductors: int) -> int:
    """Return the mask of the phases that the first conductors are on."""
    return sum(set(conductor_phases(terminal, n_conductors)))


@lru_cache(maxsize=1024)
def _conductor_phases(written: str, n_conductors: int) -> tuple[int, ...]:
    nodes = written.split(".") if written else []
    nodes += [str(node + 1) for node in range(len(nodes), n_conductors)]
    return tuple(_PHASE_OF_NODE.get(node.strip(), 0) for node in nodes[:n_conductors])
