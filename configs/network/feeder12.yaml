defaults:
  - file
  - _self_

example: feeder12
