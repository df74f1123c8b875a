choices:
  experiment: invest
  network: file
  model: paper
  costs: paper
  tracking: none
  problem: invest
  algorithm: memetic
  operators/sampling: priced
  operators/crossover: patches
  operators/mutation: pool
  operators/repair: priced
  operators/local_search: iterated
  operators/recombination: pool
  operators/settle: none
task: optimize
plan: null
fault: null
language: en
baseline: null
effort: 0.3
seed: 4
jobs: 1
cluster: null
time_limit_s: null
output_dir: run
resume: false
report: true
network:
  path: network
  example: null
  feeders: null
  length_unit: null
  edits: null
model:
  failure_rate_per_km: 0.8
  locate_h: 0.2
  transfer_h: 0.1
  repair_h: 2
  remote_h: 0.1
  load_factor: 0.6
  power_factor: 0.92
  calibrate: true
  min_voltage_pu: 0.93
  momentary_h: 0.05
  temporary_ratio: 1.0
  other_share: 0.2
costs:
  energy_price: 200.0
  interest_rate: 0.1
  years: 15
  currency: R$
  existing: stay
  move_cost: 1000.0
  catalogue:
  - id: C100
    rating_a: 100
    remote: false
    price: 2817
  - id: C200
    rating_a: 200
    remote: false
    price: 3817
  - id: C400
    rating_a: 400
    remote: false
    price: 5017
  - id: C600
    rating_a: 600
    remote: false
    price: 6185
  - id: A400
    rating_a: 400
    remote: true
    price: 25000
  - id: A600
    rating_a: 600
    remote: true
    price: 35000
  - id: R630
    rating_a: 630
    remote: true
    price: 45000
    device: recloser
  - id: F65
    rating_a: 65
    remote: false
    price: 2000
    device: fuse
tracking:
  enabled: false
  uri: null
  experiment: null
  run_name: null
problem:
  _target_: problems.invest.Invest
  budget: 90000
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
operators:
  sampling:
    _target_: operators.sampling.ConstructiveSampling
    priced: true
  crossover:
    _target_: operators.crossover.PatchCrossover
  mutation:
    _target_: operators.recombination.PoolMutation
  repair:
    _target_: operators.repair.ConstructiveRepair
    priced: true
  local_search:
    _target_: operators.local_search.IteratedSearch
    shared_steps: 3600
    heat: 1.0
  recombination:
    _target_: operators.recombination.PoolRecombination
  settle: null
algorithm:
  _target_: swopt.algorithms.memetic.TernaryMemetic
  sampling:
    _target_: operators.sampling.ConstructiveSampling
    priced: true
  crossover:
    _target_: operators.crossover.PatchCrossover
  mutation:
    _target_: operators.recombination.PoolMutation
  repair:
    _target_: operators.repair.ConstructiveRepair
    priced: true
  local_search:
    _target_: operators.local_search.IteratedSearch
    shared_steps: 3600
    heat: 1.0
  recombination:
    _target_: operators.recombination.PoolRecombination
  improve: all
  generations: 7
  by_feeder: false
  polish: true
  rounds: 4
