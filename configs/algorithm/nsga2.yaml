# @package _global_
# pymoo's NSGA-II.
defaults:
  - base/pymoo
  - _self_
  - override /problem: cost_vs_dec

algorithm:
  _target_: pymoo.algorithms.moo.nsga2.NSGA2
  pop_size: 50
  generations: 100
