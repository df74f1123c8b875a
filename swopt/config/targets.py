"""Check and build the objects that `_target_` names."""

import inspect
from collections.abc import Callable, Collection, Mapping
from numbers import Real
from typing import Any

from hydra.errors import InstantiationException
from hydra.utils import get_object, instantiate

from swopt.config.keys import unknown_keys
from swopt.errors import InputError
from swopt.settings import check_count

_HYDRA_KEYS = ("_target_", "_args_", "_partial_", "_recursive_", "_convert_")
# pymoo takes any value for these, and fails deep inside the search.
_COUNTS = ("pop_size", "n_offsprings")
_NEEDED = ("sampling", "crossover", "mutation")


def check_target(
    name: str, node: object, *, also: Collection[str] = (), supplied: Collection[str] = ()
) -> list[str]:
    """Return what is wrong with a node that names a class, and with those inside it.

    `also` are further keys that the node may have. `supplied` are arguments that it may not give.
    """
    if not isinstance(node, Mapping) or not isinstance(node.get("_target_"), str):
        return [f"{name} has no _target_; choose a file with {name.replace('.', '/')}=NAME."]
    try:
        parameters = _parameters(get_object(node["_target_"]))
    except (ImportError, TypeError, ValueError) as error:
        cause = error.__cause__ or error
        return [f"{name}._target_ is {node['_target_']}, which cannot be loaded: {cause}"]
    given = {key: value for key, value in node.items() if key not in _HYDRA_KEYS}
    problems = unknown_keys(f"{name}.", given, {*parameters, *also} - {*supplied})
    for key, value in given.items():
        default = parameters.get(key)
        if isinstance(value, Mapping) and "_target_" in value:
            problems += check_target(f"{name}.{key}", value)
        elif key in _NEEDED:
            problems.append(f"{name}.{key} is {value!r}; choose a file with operators/{key}=NAME.")
        elif key in _COUNTS and (value is not None or key == "pop_size"):
            problems += check_count(f"{name}.{key}", value)
        elif isinstance(value, str) and isinstance(default, Real):
            wanted = "true or false" if isinstance(default, bool) else "a number"
            problems.append(f"{name}.{key} is {value!r}; give {wanted}.")
    if "sampling" in parameters and "sampling" not in given and "_args_" not in node:
        problems.append(f"{name} has no operators; start its file with: defaults: [base/pymoo]")
    return problems


def build(name: str, node: Mapping[str, Any] | None, *args: object, **kwargs: object) -> Any:
    """Build a checked node, passing on further arguments untouched. None gives None."""
    if node is None:
        return None
    try:
        return instantiate(node, _convert_="all", _partial_=True)(*args, **kwargs)
    except (InstantiationException, TypeError, ValueError, AssertionError) as error:
        cause = (error.__cause__ or error) if isinstance(error, InstantiationException) else error
        if isinstance(cause, InputError):
            # One class may serve as several operators, and cannot know which it is.
            unnamed = name.startswith("operators.") and name not in str(cause)
            raise InputError(f"{name}: {cause}") if unnamed else cause from None
        raise InputError(f"{name} ({node['_target_']}) cannot be built: {cause}") from error


def _parameters(target: Callable[..., object]) -> dict[str, object]:
    """Return the named parameters, with defaults. `**kwargs` stands for the base classes' only."""
    functions = [target]
    if isinstance(target, type):
        functions = [vars(base)["__init__"] for base in target.__mro__ if "__init__" in vars(base)]
    found: dict[str, object] = {}
    for function in functions:
        listed = inspect.signature(function).parameters.values()
        for item in listed:
            if item.kind in (item.POSITIONAL_OR_KEYWORD, item.KEYWORD_ONLY) and item.name != "self":
                found.setdefault(item.name, item.default)
        if all(item.kind != item.VAR_KEYWORD for item in listed):
            break
    return found
