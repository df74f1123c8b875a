# @package _global_
# The constructive heuristic alone.
defaults:
  - base/ternary
  - _self_

algorithm:
  generations: 1
