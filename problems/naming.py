"""Count and name what a derived problem's own code gives, so that it need declare nothing."""

from typing import Any

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.errors import InputError
from swopt.language import say

_COUNTS = {"F": "n_obj", "G": "n_ieq_constr", "H": "n_eq_constr"}
_DEFINING = {"objectives", "_evaluate", "score_batch", "aims", "terms"}


def count_columns(problem: Any, rows: IntArray) -> None:
    """Tell pymoo how many objectives and constraints a `SitingProblem` gives for some rows."""
    out: dict[str, Any] = {}
    problem._evaluate(rows, out)
    for name, count in _COUNTS.items():
        given: Any = out.get(name)
        if given is None and name != "F":
            setattr(problem, count, 0)
            continue
        shapes = [np.shape(part) for part in (given if isinstance(given, list) else [given])]
        if wrong := [shape for shape in shapes if shape[:1] != (len(rows),) or len(shape) > 2]:
            raise InputError(
                say(
                    "Problem {name} gives {part} of shape {shape} for {n} plans; give one row for "
                    "each plan.",
                    name=problem.name,
                    part=name,
                    shape=wrong[0],
                    n=len(rows),
                )
            )
        setattr(problem, count, sum(int(np.prod(shape[1:])) for shape in shapes))


def is_repriced(problem: Any) -> bool:
    """Tell whether a problem's class says what to minimise further down than it names that."""
    givers = (vars(base).keys() & {"objective_names", *_DEFINING} for base in type(problem).__mro__)
    return "objective_names" not in next(filter(None, givers))


def name_objectives(problem: Any, rows: IntArray, values: FloatArray) -> tuple[str, ...]:
    """Return the problem's own names, or else those of the figures that its objectives equal.

    `values` are the objectives of some rows. One that is no known figure is numbered.
    """
    given: tuple[str, ...] = ()
    if "objective_names" in vars(problem) and not problem.invests:
        given = tuple(problem.objective_names)
    elif not is_repriced(problem):
        given = tuple(type(problem).objective_names)
    if len(set(given)) == len(given) == problem.n_obj:
        return given

    batch = problem.score_batch(rows)
    figures = {name: getattr(batch, name) for name in ("cost", "dec_h", "end_mwh", "fec")}
    figures["switches"] = np.count_nonzero(rows, axis=1) + np.count_nonzero(
        np.delete(problem.start, problem.sites)
    )
    names = []
    for number, column in enumerate(values.T, 1):
        equal = (name for name, figure in figures.items() if np.allclose(column, figure, 1e-9, 0))
        name = next(equal, f"objective_{number}" if problem.n_obj > 1 else "objective")
        figures.pop(name, None)
        names.append(name)
    return tuple(names)
