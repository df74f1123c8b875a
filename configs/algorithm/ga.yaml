# @package _global_
# pymoo's genetic algorithm, with the operators of memetic.
defaults:
  - base/pymoo
  - _self_
  - override /operators/sampling: priced
  - override /operators/crossover: patches
  - override /operators/mutation: pool
  - override /operators/repair: priced
  - override /operators/local_search: iterated
  - override /operators/recombination: pool

algorithm:
  _target_: pymoo.algorithms.soo.nonconvex.ga.GA
  pop_size: 13
  generations: 7
  by_feeder: false
  polish: true
  rounds: 4
