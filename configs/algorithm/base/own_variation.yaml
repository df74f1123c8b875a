# @package algorithm
# For those of pymoo's algorithms that make children in their own way, such as DE and BRKGA.
sampling: ${operators.sampling}
repair:
  _target_: operators.repair.InTurn
  first: ${operators.repair}
  then: ${operators.local_search}
  last: ${operators.recombination}
