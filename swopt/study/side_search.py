"""A study's searches on problems other than the one that it was given."""

import itertools
from dataclasses import replace

from swopt.study.study import Study


def for_side_search(study: Study, effort: float) -> Study:
    """Return the study for a problem with other sites, at a share of its effort.

    It starts with nothing learnt, since a column pool holds plans that the new problem may bar.
    At the full effort, it finds what a run on that problem alone would. Below it, it takes no
    time for a proof.
    """
    method = study.method
    if effort < 1:
        method = replace(method, effort=method.effort * effort, proof="none")
    return replace(study, method=method, memory={}, _seed_numbers=itertools.count())
