# @package _global_
# The 20 kV network that pandapower installs. Needs the pandapower extra.
defaults:
  - override /network: oberrhein
