# Dynamic programming. Needs problem.ties=false.
_target_: swopt.algorithms.exact.solver.ExactSolver
