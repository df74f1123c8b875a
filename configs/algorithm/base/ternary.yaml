# @package algorithm
_target_: swopt.algorithms.memetic.TernaryMemetic
sampling: ${operators.sampling}
crossover: ${operators.crossover}
mutation: ${operators.mutation}
repair: ${operators.repair}
local_search: ${operators.local_search}
recombination: ${operators.recombination}
