# @package _global_
# pymoo's SMS-EMOA.
defaults:
  - base/pymoo
  - _self_
  - override /problem: cost_vs_dec

algorithm:
  _target_: pymoo.algorithms.moo.sms.SMSEMOA
  pop_size: 50
  generations: 100
