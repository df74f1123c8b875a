# @package _global_
# pymoo's genetic algorithm.
defaults:
  - base/pymoo
  - _self_

algorithm:
  _target_: pymoo.algorithms.soo.nonconvex.ga.GA
  pop_size: 50
  generations: 100
