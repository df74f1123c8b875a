"""Least-cost placement of switches on radial distribution feeders.

`__all__` is the public API. Its names load on first use, so that `swopt --help` is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from swopt.api import evaluate, explain_fault, optimize, simulate
    from swopt.errors import InputError
    from swopt.examples import example_network
    from swopt.formats import read_network
    from swopt.network.network import Network
    from swopt.reliability.case import Case
    from swopt.reliability.score import Score
    from swopt.settings import Costs, Model, Protection, SwitchType
    from swopt.study.result import Result

__version__ = "1.1.0"
__all__ = [
    "Case",
    "Costs",
    "InputError",
    "Model",
    "Network",
    "Protection",
    "Result",
    "Score",
    "SwitchType",
    "evaluate",
    "example_network",
    "explain_fault",
    "optimize",
    "read_network",
    "simulate",
]

_HOMES = {
    "Case": "reliability.case",
    "Costs": "settings",
    "InputError": "errors",
    "Model": "settings",
    "Network": "network.network",
    "Protection": "settings",
    "Result": "study.result",
    "Score": "reliability.score",
    "SwitchType": "settings",
    "evaluate": "api",
    "example_network": "examples",
    "explain_fault": "api",
    "optimize": "api",
    "read_network": "formats",
    "simulate": "api",
}

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'swopt' has no attribute {name!r}")
        return getattr(import_module(f"swopt.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
