defaults:
  - file
  - _self_

example: oberrhein
