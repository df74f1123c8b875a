# @package _global_
problem:
  _target_: problems.invest.Invest
  budget: null
  dec_weight: 1.0
  fec_weight: 1.0
  end_weight: 0.0
  dec_max: in_place
  dec_ratio: 1.0
  dec_scope: feeder
  ties: true
  fec_max: null
  fec_ratio: null
  sites: null
  max_reclosers: 3
  max_fuses: 2
  decisions: null
  curve: true

costs:
  existing: stay
