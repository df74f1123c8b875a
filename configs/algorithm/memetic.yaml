# @package _global_
# The ternary tree on whole networks, with the operators that do best.
defaults:
  - base/ternary
  - _self_
  - override /operators/sampling: priced
  - override /operators/crossover: patches
  - override /operators/mutation: pool
  - override /operators/repair: priced
  - override /operators/local_search: iterated
  - override /operators/recombination: pool

algorithm:
  improve: all
  generations: 7
  by_feeder: false
  polish: true
  rounds: 4
