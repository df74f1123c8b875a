"""Check and build the objects that `_target_` names."""

import inspect
from collections.abc import Callable, Collection, Mapping
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from hydra._internal.utils import _locate  # `get_object` would also log its error.
from hydra.errors import InstantiationException
from hydra.utils import instantiate

from swopt.config.keys import unknown_keys, wrong_value
from swopt.config.overrides import literal
from swopt.errors import InputError
from swopt.language import joined, say
from swopt.settings import check_count

_HYDRA_KEYS = ("_target_", "_args_", "_partial_", "_recursive_", "_convert_")
# pymoo takes any value for these, and fails deep inside the search.
_COUNTS = ("pop_size", "n_offsprings")
# pymoo needs these as arrays, which YAML cannot give.
_ARRAYS = ("ref_dirs", "ref_points", "weights")
_NEEDED = ("sampling", "crossover", "mutation")
# These seem to take a crossover, as their bases do.
_OWN_VARIATION = {"BRKGA", "DE", "ES", "GDE3", "NSDE"}


def check_target(
    name: str, node: object, *, also: Collection[str] = (), supplied: Collection[str] = ()
) -> list[str]:
    """Return what is wrong with a node that names a class, and with those inside it.

    `also` are further keys that the node may have. `supplied` are arguments that it may not give.
    """
    if not isinstance(node, Mapping) or not isinstance(node.get("_target_"), str):
        return [
            say(
                "{key} has no _target_; choose a file with {group}=NAME.",
                key=name,
                group=name.replace(".", "/"),
            )
        ]
    try:
        parameters, takes_any = _parameters(_locate(node["_target_"]))
    except (ImportError, TypeError, ValueError) as error:
        cause = error.__cause__ or error
        return [
            say(
                "{key}._target_ is {target}, which cannot be loaded: {cause}",
                key=name,
                target=node["_target_"],
                cause=cause,
            )
        ]
    given = {key: value for key, value in node.items() if key not in _HYDRA_KEYS}
    if why := _unfit(_locate(node["_target_"]), parameters, given):
        target = node["_target_"]
        return [say("{key}._target_ is {target}: {why}", key=name, target=target, why=why)]
    known = {*parameters, *also, *(given if takes_any else ())}
    problems = unknown_keys(f"{name}.", given, known - {*supplied})
    for key, value in given.items():
        default = parameters.get(key)
        if isinstance(value, Mapping) and "_target_" in value:
            problems += check_target(f"{name}.{key}", value)
        elif key in _NEEDED:
            problems.append(
                say(
                    "{key} is {value}; choose a file with operators/{group}=NAME.",
                    key=f"{name}.{key}",
                    value=repr(value),
                    group=key,
                )
            )
        elif key in _COUNTS and (value is not None or key == "pop_size"):
            problems += check_count(f"{name}.{key}", value)
        elif isinstance(value, str) and isinstance(default, Real):
            wanted = say("true or false") if isinstance(default, bool) else say("a number")
            problems.append(wrong_value(f"{name}.{key}", value, wanted))
    if "sampling" in parameters and "sampling" not in given and "_args_" not in node:
        problems.append(
            say("{key} has no operators; start its file with: defaults: [base/pymoo]", key=name)
        )
    return problems


def _unfit(target: object, parameters: Collection[str], given: Collection[str]) -> str:
    """Return why one of pymoo's algorithms cannot be used so, where its own error would mislead."""
    bases = _pymoo_algorithms(target)
    if "MOEAD" in bases:
        return say("pymoo's MOEA/D takes no constraints, and every plan must keep its ratings.")
    if bases and "crossover" in given and (bases & _OWN_VARIATION or "crossover" not in parameters):
        return say(
            "it has its own crossover and mutation, and takes no others; start its file with: "
            "defaults: [base/own_variation]"
        )
    return ""


def _pymoo_algorithms(target: object) -> set[str]:
    bases = getattr(target, "__mro__", ())
    return {base.__name__ for base in bases if base.__module__.startswith("pymoo.algo")}


def build(name: str, node: Mapping[str, Any] | None, *args: object, **kwargs: object) -> Any:
    """Build a checked node, passing on further arguments untouched. None gives None."""
    if node is None:
        return None
    try:
        make = instantiate(literal(dict(node)), _convert_="all", _partial_=True)
        return make(*args, **_as_arrays(make) | kwargs)
    except Exception as error:
        # pymoo raises a bare Exception for a bad argument.
        expected = InstantiationException | TypeError | ValueError | AssertionError
        if not isinstance(error, expected) and type(error) is not Exception:
            raise
        cause = (error.__cause__ or error) if isinstance(error, InstantiationException) else error
        if isinstance(cause, InputError):
            # One class may serve as several operators, and cannot know which it is.
            unnamed = name.startswith("operators.") and name not in str(cause)
            raise InputError(joined(": ", [name, *cause.args])) if unnamed else cause from None
        raise InputError(
            say(
                "{key} ({target}) cannot be built: {cause}",
                key=name,
                target=node["_target_"],
                cause=cause,
            )
        ) from error


def _as_arrays(make: "partial[Any]") -> dict[str, object]:
    if not _pymoo_algorithms(make.func):
        return {}
    lists = {key: value for key, value in make.keywords.items() if isinstance(value, list)}
    return {key: np.array(value, float) for key, value in lists.items() if key in _ARRAYS}


def _parameters(target: Callable[..., object]) -> tuple[dict[str, object], bool]:
    """Return the named parameters with their defaults, and whether any other is taken too.

    A class's `**kwargs` stands for its base classes' parameters only, since pymoo's swallow any.
    """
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
            return found, False
    return found, not isinstance(target, type)
