# @package algorithm
# Gives our operators to any of pymoo's genetic algorithms.
sampling: ${operators.sampling}
crossover: ${operators.crossover}
mutation: ${operators.mutation}
repair:
  _target_: operators.repair.InTurn
  first: ${operators.repair}
  then: ${operators.local_search}
  last: ${operators.recombination}
eliminate_duplicates:
  _target_: operators.duplicates.ExactDuplicates
