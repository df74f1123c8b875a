choices:
  network: file
  model: paper
  costs: paper
  tracking: mlflow
  problem: min_cost
  algorithm: memetic
  operators/sampling: priced
  operators/crossover: one_point
  operators/mutation: three_case
  operators/repair: priced
  operators/local_search: iterated
  operators/settle: iterated
task: optimize
plan: null
baseline: null
effort: 1.0
seed: 4
jobs: null
cluster: null
time_limit_s: null
output_dir: out
resume: false
report: true
network:
  path: network
  example: null
  feeders: null
model:
  failure_rate_per_km: 0.8
  locate_h: 0.2
  transfer_h: 0.1
  repair_h: 2
  remote_h: 0.0
  load_factor: 0.6
  power_factor: 0.92
  calibrate: true
costs:
  energy_price: 200.0
  interest_rate: 0.1
  years: 15
  currency: R$
  existing: replace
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
tracking:
  enabled: true
  uri: null
  experiment: swopt
  run_name: null
problem:
  _target_: problems.min_cost.MinCost
  dec_max: in_place
  dec_ratio: 1.0
  dec_scope: feeder
  ties: true
operators:
  sampling:
    _target_: operators.sampling.ConstructiveSampling
    priced: true
  crossover:
    _target_: operators.crossover.OnePointCrossover
  mutation:
    _target_: operators.mutation.ThreeCaseMutation
  repair:
    _target_: operators.repair.ConstructiveRepair
    priced: true
  local_search:
    _target_: operators.local_search.IteratedSearch
  settle:
    _target_: operators.local_search.IteratedSearch
    steps: 17000
algorithm:
  _target_: swopt.algorithms.memetic.TernaryMemetic
  sampling:
    _target_: operators.sampling.ConstructiveSampling
    priced: true
  crossover:
    _target_: operators.crossover.OnePointCrossover
  mutation:
    _target_: operators.mutation.ThreeCaseMutation
  repair:
    _target_: operators.repair.ConstructiveRepair
    priced: true
  local_search:
    _target_: operators.local_search.IteratedSearch
  improve: all
  generations: 3
  rounds: 4
