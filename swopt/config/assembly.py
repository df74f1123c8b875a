"""Build what a config describes: the network, the problem and the method."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from swopt.config.checks import METHOD_KEYS
from swopt.config.objects import is_placeholder, supplying
from swopt.config.overrides import from_mapping, split_items
from swopt.config.schema import Config, load_config
from swopt.config.sources import CONFIGS, options
from swopt.config.targets import build
from swopt.errors import InputError
from swopt.examples import example_network
from swopt.formats import read_network
from swopt.language import say
from swopt.network.choice import find_feeders
from swopt.network.network import Network
from swopt.reliability.case import Case
from swopt.study.limits import Limits, make_limits

if TYPE_CHECKING:
    from swopt.study.method import Method

_LIMIT_KEYS = ("dec_max", "dec_ratio", "dec_scope", "fec_max", "fec_ratio")
_PLAIN_PROBLEMS = (
    "problems.min_cost.MinCost",
    "problems.cost_vs_dec.CostVsDec",
    "problems.budget.Budget",
)


def load_network(config: Config, source: Any = None) -> Network:
    """Read `source`, or `network.path`, or else `network.example`, and apply `network.edits`."""
    source = config.network_path if source is None else source
    if source is None and (example := config.values["network"]["example"]):
        source = example_network(example)
    if source is None:
        raise InputError(
            say("There is no network; give network.path=PATH, or try +experiment=feeder12.")
        )
    return read_network(
        source,
        model=config.model,
        feeders=feeder_names(config),
        length_unit=config.values["network"]["length_unit"],
        edits=config.edits,
        built=config.built,
        catalogue=config.costs.catalogue,
    )


def feeder_names(config: Config, network: Network | None = None) -> list[str] | None:
    """Return `network.feeders`. Text lists names with commas, unless it is itself a name."""
    names = config.values["network"]["feeders"]
    if names is None or isinstance(names, list):
        return names and [str(name) for name in names]
    if network is not None and names in {feeder.name for feeder in network.feeders}:
        return [names]
    return split_items(str(names))


def build_limits(config: Config, case: Case) -> tuple[Limits, tuple[int, ...]]:
    """Return the problem's limits and planned feeders, without compiling any of the search."""
    planned = find_feeders(case.network, feeder_names(config, case.network))
    problem = config.values["problem"]
    keys = {key: problem[key] for key in _LIMIT_KEYS if key in problem}
    ties = problem.get("ties", True)
    return make_limits(case, planned, **(keys or {"dec_max": None}), ties=ties), planned


def needs_problem(config: Config, case: Case) -> bool:
    """Tell whether a given plan's verdict needs the problem itself, and not only its limits."""
    plain = config.values["problem"]["_target_"] in _PLAIN_PROBLEMS
    has_tables = config.sites is not None or config.decisions is not None
    return not plain or case.kinds.offers_protection or has_tables


def build_problem(config: Config, case: Case) -> Any:
    """Return the pymoo problem for the whole network."""
    if is_placeholder(config.values["problem"]):
        with supplying(config.objects):
            return _checked_problem(build("problem", config.values["problem"]), config, case)
    feeders = feeder_names(config, case.network)
    problem = build("problem", config.values["problem"], case, feeders=feeders)
    if "name" not in vars(type(problem)) and "name" not in vars(problem):
        chosen = config.choices["problem"]
        problem.name = type(problem).__name__ if chosen in options("problem", CONFIGS) else chosen
    return problem


def _checked_problem(problem: Any, config: Config, case: Case) -> Any:
    """Return a problem that was given as an object. Refuse settings that it would not follow."""
    if problem.case is not case or config.values["network"]["feeders"] is not None:
        raise InputError(
            say(
                "A problem that is an object has its own network, feeders, model and costs. Give "
                "them when you build it."
            )
        )
    return problem


def with_caps(config: Config, method: "Method") -> Config:
    """Return the config with every cap on the method's search, those left at a default too."""
    rule = {key: getattr(method, key) for key in ("generations", "evaluations") if method.searches}
    values = {**config.values, "algorithm": {**config.values["algorithm"], **rule}}
    return replace(
        config, values=values, caps={**method.caps(), "time_limit_s": config.time_limit_s}
    )


def build_method(config: Config) -> "Method":
    """Return the algorithm with its stopping rule, and the baseline where one applies."""
    from swopt.study.method import Method  # Imports pymoo, which only a search needs.

    name = config.choices["algorithm"]
    operators = config.values["operators"]
    node = dict(config.values["algorithm"])
    rule = {key: node.pop(key) for key in METHOD_KEYS if key in node}
    with supplying(config.objects):
        built = {key: build(f"operators.{key}", operator) for key, operator in operators.items()}
    for key, operator in built.items():
        if operator is not None and not hasattr(operator, "do"):
            target = operators[key].get("class_name", operators[key]["_target_"])
            raise InputError(
                say(
                    "operators.{key}._target_ is {target}, which is no pymoo operator.",
                    key=key,
                    target=target,
                )
            )
    with supplying(config.objects):
        algorithm = build("algorithm", node)
    method = Method(
        name,
        algorithm,
        built,
        effort=config.effort,
        max_scored=config.max_scored,
        proof=config.proof,
        proof_guides=config.proof_guides,
        **rule,
    )
    if config.baseline in (None, name) or config.choices["problem"] not in ("min_cost", "MinCost"):
        return method
    plain = load_config(from_mapping({"algorithm": config.baseline}), config.config_dir)
    return replace(method, baseline=build_method(replace(plain, baseline=None)))
