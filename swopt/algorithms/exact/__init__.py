"""Proven optima by dynamic programming, for plans that leave every tie open."""

from swopt.algorithms.exact.least_cost import ExactPlan, least_cost_plan
from swopt.algorithms.exact.least_end import least_end_curve, least_end_plans

__all__ = ["ExactPlan", "least_cost_plan", "least_end_curve", "least_end_plans"]
