# @package _global_
# pymoo's genetic algorithm, with the operators of memetic.
defaults:
  - base/pymoo
  - _self_
  - override /operators/sampling: priced
  - override /operators/repair: priced
  - override /operators/local_search: iterated
  - override /operators/settle: iterated

algorithm:
  _target_: pymoo.algorithms.soo.nonconvex.ga.GA
  pop_size: 20
  generations: 2
  rounds: 4
