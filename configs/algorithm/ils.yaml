# @package _global_
# One iterated local search, with no population and the work of memetic.
defaults:
  - _self_
  - override /operators/sampling: priced
  - override /operators/repair: priced
  - override /operators/local_search: iterated

algorithm:
  _target_: swopt.algorithms.iterated.IteratedLocalSearch
  sampling: ${operators.sampling}
  mutation: ${operators.mutation}
  repair: ${operators.repair}
  local_search: ${operators.local_search}
  recombination: ${operators.recombination}
  generations: 7
  by_feeder: false
  polish: true
  rounds: 4
