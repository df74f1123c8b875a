# Later entries may select earlier ones: an algorithm picks its problem and its operators.
defaults:
  - _self_
  - network: file
  - model: paper
  - costs: paper
  - protection: count
  - tracking: mlflow
  - problem: min_cost
  - operators/sampling: constructive
  - operators/crossover: one_point
  - operators/mutation: three_case
  - operators/repair: constructive
  - operators/local_search: none
  - operators/recombination: none
  - operators/settle: none
  - algorithm: memetic
  - override hydra/hydra_logging: none
  - override hydra/job_logging: none

task: optimize
plan: null
fault: null
runs: null
language: en
baseline: null
proof: none
proof_guides: true
effort: 1.0
max_scored: null
seed: 1
jobs: null
cluster: null
time_limit_s: null
output_dir: null
resume: false
report: true

# For task=simulate. The two limits are the regulator's, for feeders whose table gives none.
simulate:
  years: 2000
  duration_sigma: 1.1
  dec_limit: null
  fec_limit: null

# swopt names and fills its output folders itself.
hydra:
  output_subdir: null
  run: {dir: .}
  sweep: {dir: ., subdir: .}
  job:
    name: swopt
    chdir: false
