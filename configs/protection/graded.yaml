# Every planned fuse gets a link that carries its load, sees its faults and is selective.
defaults:
  - count
  - _self_

rules: graded
