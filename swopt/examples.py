"""Networks to try swopt on."""

from pathlib import Path

from swopt.errors import InputError
from swopt.formats import read_network
from swopt.language import say
from swopt.network.network import Network


def example_network(name: str) -> Network:
    """Return an example by its name.

    `town` is a small synthetic utility with all that a plan for a budget can use. `feeder12` is a
    synthetic network with the totals of the paper's. `oberrhein` needs pandapower.
    """
    if name in ("town", "feeder12"):
        return read_network(Path(__file__).parent / "data" / name)
    if name == "oberrhein":
        from swopt.formats.pandapower import oberrhein

        return oberrhein()
    raise InputError(
        say(
            "There is no example network {name}; choose town, feeder12 or oberrhein.",
            name=repr(name),
        )
    )
