# @package _global_
# The memetic algorithm as the paper gives it.
defaults:
  - base/ternary
  - _self_
  - override /operators/local_search: first_improvement

algorithm:
  generations: 300
