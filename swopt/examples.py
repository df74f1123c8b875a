"""Networks to try swopt on."""

from pathlib import Path

from swopt.errors import InputError
from swopt.formats import read_network
from swopt.language import say
from swopt.network.network import Network


def example_network(name: str) -> Network:
    """Return "feeder12", which is synthetic, or "oberrhein", which needs pandapower."""
    if name == "feeder12":
        return read_network(Path(__file__).parent / "data" / name)
    if name == "oberrhein":
        from swopt.formats.pandapower import oberrhein

        return oberrhein()
    raise InputError(
        say("There is no example network {name}; choose feeder12 or oberrhein.", name=repr(name))
    )
