"""A study's searches on problems other than the one that it was given."""

import itertools
from dataclasses import replace

from swopt.study.study import Study


def for_side_search(study: Study, effort: float) -> Study:
    """Return the study for a problem with other sites, at a share of its effort.

    It starts with nothing learnt, since a column pool holds plans that the new problem may bar.
    At the full effort, the bound guides it as it would a run on that problem alone. Nobody reads
    its proof, so it never branches.
    """
    is_guided = study.method.is_guided and effort >= 1
    proof = "bound" if is_guided else "none"
    method = replace(study.method, effort=study.method.effort * effort, proof=proof)
    return replace(study, method=method, memory={}, _seed_numbers=itertools.count())
