# @package _global_
# The paper's Table 4, on a synthetic stand-in for its network.
defaults:
  - override /network: feeder12

baseline: constructive
