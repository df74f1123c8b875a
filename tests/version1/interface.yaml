# The interface of version 1. Never write this file again.
keys:
  task: optimize
  plan: null
  baseline: null
  effort: 1.0
  seed: 1
  jobs: null
  cluster: null
  time_limit_s: null
  output_dir: null
  resume: false
  report: true
files:
  algorithm=constructive:
    algorithm.generations: 1
  algorithm=exact: {}
  algorithm=ga:
    operators.sampling.priced: true
    operators.repair.priced: true
    operators.settle.steps: 17000
    algorithm.pop_size: 20
    algorithm.generations: 2
    algorithm.rounds: 4
  algorithm=memetic:
    operators.sampling.priced: true
    operators.repair.priced: true
    operators.settle.steps: 17000
    algorithm.improve: all
    algorithm.generations: 3
    algorithm.rounds: 4
  algorithm=memetic_paper:
    algorithm.generations: 300
  algorithm=nsga2:
    operators.sampling.priced: true
    operators.repair.priced: true
    operators.settle.steps: 17000
    algorithm.pop_size: 24
    algorithm.generations: 4
    algorithm.rounds: 2
  algorithm=sms_emoa:
    operators.sampling.priced: true
    operators.repair.priced: true
    operators.settle.steps: 17000
    algorithm.pop_size: 24
    algorithm.generations: 4
    algorithm.rounds: 2
  costs=paper:
    costs.energy_price: 200.0
    costs.interest_rate: 0.1
    costs.years: 15
    costs.currency: R$
    costs.existing: replace
    costs.move_cost: 1000.0
  experiment=feeder12: {}
  experiment=oberrhein: {}
  model=paper:
    model.failure_rate_per_km: 0.8
    model.locate_h: 0.2
    model.transfer_h: 0.1
    model.repair_h: 1.0
    model.remote_h: 0.0
    model.load_factor: 0.6
    model.power_factor: 0.92
    model.calibrate: true
  network=feeder12:
    network.path: null
    network.example: feeder12
    network.feeders: null
  network=file:
    network.path: null
    network.example: null
    network.feeders: null
  network=oberrhein:
    network.path: null
    network.example: oberrhein
    network.feeders: null
  operators/crossover=one_point: {}
  operators/local_search=first_improvement: {}
  operators/local_search=iterated: {}
  operators/local_search=none: {}
  operators/mutation=three_case: {}
  operators/repair=constructive: {}
  operators/repair=priced:
    operators.repair.priced: true
  operators/sampling=constructive: {}
  operators/sampling=priced:
    operators.sampling.priced: true
  operators/settle=iterated:
    operators.settle.steps: 17000
  operators/settle=none: {}
  problem=budget:
    problem.max_switches: 10
    problem.ties: true
  problem=cost_vs_dec:
    problem.dec_max: in_place
    problem.dec_ratio: 1.0
    problem.ties: true
  problem=min_cost:
    problem.dec_max: in_place
    problem.dec_ratio: 1.0
    problem.dec_scope: feeder
    problem.ties: true
  tracking=mlflow:
    tracking.enabled: true
    tracking.uri: null
    tracking.experiment: swopt
    tracking.run_name: null
  tracking=none:
    tracking.enabled: false
    tracking.uri: null
    tracking.experiment: swopt
    tracking.run_name: null
calls:
  swopt.Case: network model= costs=
  swopt.Case.plan_from: types
  swopt.Case.score: plan
  swopt.Case.hours: plan
  swopt.Case.node_indices: plan
  swopt.Case.without_each: plan
  swopt.Costs: energy_price= interest_rate= years= currency= catalogue= existing= move_cost=
  swopt.Model: failure_rate_per_km= locate_h= transfer_h= repair_h= remote_h= load_factor= power_factor=
    calibrate=
  swopt.Network: provenance feeders node_ids source kv peak_kw customers x y branch_ids from_node to_node
    length_km device rating_a fixed capacity_a site_cost failure_rate locate_h transfer_h repair_h parent
    area_end
  swopt.Network.area_sum: by_branch
  swopt.Result: case plan before after limits planned algorithm= problem= seed= seconds= evaluations=
    interrupted= feeder_seconds= baseline= convergence= proof= front= feeder_fronts= alternatives= notes=
  swopt.Score: cost end_mwh dec_h fec switches switch_cost outlay by_feeder
  swopt.SwitchType: id rating_a remote price
  swopt.evaluate: network plan= * problem= feeders= model= costs= output_dir= track= overrides= **problem_keys
  swopt.example_network: name
  swopt.optimize: network algorithm= * problem= feeders= model= costs= output_dir= track= seed= effort=
    jobs= time_limit_s= overrides= **problem_keys
  swopt.read_network: source * model= feeders=
  problems.budget.Budget: case feeders= max_switches= ties=
  problems.budget.Budget.terms: ''
  problems.budget.Budget.objectives: X batch
  problems.cost_vs_dec.CostVsDec: case feeders= dec_max= dec_ratio= ties=
  problems.cost_vs_dec.CostVsDec.objectives: X batch
  problems.min_cost.MinCost: case feeders= dec_max= dec_ratio= dec_scope= ties=
  problems.siting.Batch: cost switch_cost end_mwh dec_h hours unfit excess
  problems.siting.SitingProblem: case planned limits ties
  problems.siting.SitingProblem.open_sites: ''
  problems.siting.SitingProblem.terms: ''
  problems.siting.SitingProblem.objectives: X batch
  problems.siting.SitingProblem.part: feeders plan * alone= barred=
  problems.siting.SitingProblem.with_limits: limits * hour_price=
  problems.siting.SitingProblem.rows: X
  problems.siting.SitingProblem.plan: x
  problems.siting.SitingProblem.cheapest: variables remote
  problems.siting.SitingProblem.legalise: X
  problems.siting.SitingProblem.score_batch: X
  operators.crossover.OnePointCrossover: ''
  operators.duplicates.ExactDuplicates: ''
  operators.local_search.LocalSearch: distance
  operators.local_search.LocalSearch.improve: problem row random_state
  operators.local_search.FirstImprovement: distance=
  operators.local_search.FirstImprovement.improve: problem row random_state
  operators.local_search.IteratedSearch: steps= distance= heat=
  operators.local_search.IteratedSearch.improve: problem row random_state
  operators.mutation.ThreeCaseMutation: rate=
  operators.repair.ConstructiveRepair: greed= priced=
  operators.repair.InTurn: first then
  operators.repair.InTurn.do: problem pop **kwargs
  operators.sampling.ConstructiveSampling: greed= priced=
  swopt.algorithms.exact.solver.ExactSolver: max_steps=
  swopt.algorithms.memetic.TernaryMemetic: sampling crossover mutation repair= local_search= improve=
    root_odds= levels=
attributes:
  swopt.Case: grid before unswitched
  swopt.Costs: energy_price interest_rate years currency catalogue existing move_cost annuity
  swopt.Model: failure_rate_per_km locate_h transfer_h repair_h remote_h load_factor power_factor calibrate
  swopt.Network: n_branches n_closed branch_index feeding_branch node_feeder branch_feeders is_site in_place
    load_kw provenance feeders node_ids source kv peak_kw customers x y branch_ids from_node to_node length_km
    device rating_a fixed capacity_a site_cost failure_rate locate_h transfer_h repair_h parent area_end
  swopt.Result: algorithm problem seed seconds evaluations interrupted feeder_seconds baseline convergence
    proof front alternatives notes feeder_feasible feasible switches case plan before after limits planned
    feeder_fronts
  swopt.Score: cost end_mwh dec_h fec switches switch_cost outlay by_feeder
  swopt.SwitchType: id rating_a remote price
  problems.budget.Budget: name measure
  problems.cost_vs_dec.CostVsDec: name measure
  problems.min_cost.MinCost: name
  problems.siting.Batch: cost switch_cost end_mwh dec_h hours unfit excess
  problems.siting.SitingProblem: name measure max_switches evaluations
  swopt.algorithms.exact.solver.ExactSolver: max_steps
