"""The objective and the constraints of some feeders, as rows over options and groups of faults."""

from typing import NamedTuple

import numpy as np

from swopt.arrays import FloatArray, IntArray
from swopt.bound.options import Options, list_options
from swopt.bound.outages import Measure, Outages
from swopt.bound.statement import Expression, Statement
from swopt.reliability.region import Region, cut_region
from swopt.reliability.totals import N_TOTALS


class Program(NamedTuple):
    """One part of a problem, which is all of it unless the network is large.

    Its variables are the options' shares, and then the outages of each group under each measure.

    Attributes
    ----------
    constraints
        The statement's numbers for the constraints that the part can affect.
    rows, constants
        The part's share of the objective, and then of each of those constraints, is
        `constants + rows @ variables`. The statement's own constants are left out.
    """

    region: Region
    options: Options
    outages: Outages
    measures: list[Measure]
    constraints: IntArray
    rows: FloatArray
    constants: FloatArray

    @property
    def least_objective(self) -> float:
        """The objective if every group's outages were 0, and every branch at its cheapest."""
        on_options = self.rows[0, : len(self.options)]
        cheapest = np.minimum.reduceat(on_options, self.options.first[:-1])
        return float(self.constants[0] + cheapest.sum())


def build_program(statement: Statement, feeders: IntArray) -> Program:
    """Return the part of a problem that concerns these feeders."""
    region = cut_region(statement.case.grid, feeders, statement.base)
    options = list_options(statement, region)
    outages = Outages(statement.case, region, options)

    numbers = [
        number
        for number, constraint in enumerate(statement.constraints)
        if constraint.counts_devices or np.isin(constraint.feeders, feeders).any()
    ]
    expressions = [statement.objective, *(statement.constraints[number] for number in numbers)]
    weights, factors = _factorise(statement, region, outages, expressions)
    measures = [outages.measure(by_feeder) for by_feeder in weights]

    paid = _share_paid(statement, region)[options.branch]
    on_options = [paid * _charges(statement, region, options, one) for one in expressions]
    on_groups = factors[:, :, outages.group_feeder].reshape(len(expressions), -1)
    floors = np.array([measure.floor for measure in measures])
    return Program(
        region=region,
        options=options,
        outages=outages,
        measures=measures,
        constraints=np.array(numbers, np.int64),
        rows=np.hstack([on_options, on_groups]),
        constants=(factors * floors).sum(axis=(1, 2)),
    )


def _charges(
    statement: Statement, region: Region, options: Options, expression: Expression
) -> FloatArray:
    """Return what each option adds to an expression, beyond what the base plan has there."""
    added = expression.of_devices(statement.case, region.branches[options.branch], options.kind)
    return added - added[options.base]


def _share_paid(statement: Statement, region: Region) -> FloatArray:
    """Return, by branch, the share of a device's price that this part pays.

    Two parts that a tie joins pay half each, and each chooses its device for itself.
    """
    ends = statement.case.network.branch_feeders[region.branches]
    ours = np.isin(ends, region.feeders[region.grid.feeders["scored"] != 0]).sum(axis=1)
    anyones = np.isin(ends, statement.feeders).sum(axis=1)
    return ours / np.maximum(anyones, 1)


def _factorise(
    statement: Statement, region: Region, outages: Outages, expressions: list[Expression]
) -> tuple[FloatArray, FloatArray]:
    """Write each expression's weights on each feeder as a multiple of a measure's.

    Expressions that weigh a feeder's totals in the same proportions share its cuts. A measure is
    scaled so that a group's outages are about 1 under the base plan.

    Returns
    -------
    weights
        Shape (n_measures, n_feeders, N_TOTALS).
    factors
        Shape (n_expressions, n_measures, n_feeders).
    """
    n_feeders = len(region.feeders)
    weights = np.zeros((len(expressions), n_feeders, N_TOTALS))
    factors = np.zeros((len(expressions), len(expressions), n_feeders))
    n_measures = np.zeros(n_feeders, np.int64)
    for feeder, n_groups in zip(*np.unique(outages.group_feeder, return_counts=True), strict=True):
        in_network = region.feeders[feeder]
        for number, expression in enumerate(expressions):
            own = expression.weights[expression.feeders == in_network].sum(axis=0)
            factor = own @ statement.base_totals[in_network] / n_groups
            if factor <= 0:
                # There are no outages to save, and none can be negative.
                continue
            known = weights[: n_measures[feeder], feeder]
            is_same = np.isclose(known, own / factor, rtol=1e-12, atol=0).all(axis=1)
            measure = is_same.argmax() if is_same.any() else n_measures[feeder]
            n_measures[feeder] = max(n_measures[feeder], measure + 1)
            weights[measure, feeder] = own / factor
            factors[number, measure, feeder] = factor
    count = max(n_measures.max(), 1)
    return weights[:count], factors[:, :count]
