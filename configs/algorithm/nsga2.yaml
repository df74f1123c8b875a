# @package _global_
# pymoo's NSGA-II, with the operators of memetic.
defaults:
  - base/pymoo
  - _self_
  - override /problem: cost_vs_dec
  - override /operators/sampling: priced
  - override /operators/crossover: patches
  - override /operators/mutation: pool
  - override /operators/repair: priced
  - override /operators/local_search: iterated
  - override /operators/recombination: pool

algorithm:
  _target_: pymoo.algorithms.moo.nsga2.NSGA2
  pop_size: 24
  generations: 3
  by_feeder: false
  polish: true
  rounds: 4
