# @package _global_
# The ternary-tree memetic algorithm, with the operators that do best.
defaults:
  - base/ternary
  - _self_
  - override /operators/sampling: priced
  - override /operators/repair: priced
  - override /operators/local_search: iterated
  - override /operators/settle: iterated

algorithm:
  improve: all
  generations: 3
  rounds: 4
