defaults:
  - file
  - _self_

example: town
