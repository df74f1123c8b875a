# The interface of the second release. Never write this file again.
keys:
  task: optimize
  plan: null
  fault: null
  language: en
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
    algorithm.local_search: null
    algorithm.recombination: null
    algorithm.generations: 1
  algorithm=exact: {}
  algorithm=ga:
    algorithm.pop_size: 13
    algorithm.generations: 7
    algorithm.by_feeder: false
    algorithm.polish: true
    algorithm.rounds: 4
  algorithm=ils:
    algorithm.recombination: null
    algorithm.generations: 7
    algorithm.by_feeder: false
    algorithm.polish: true
    algorithm.rounds: 4
  algorithm=memetic:
    algorithm.improve: all
    algorithm.generations: 7
    algorithm.by_feeder: false
    algorithm.polish: true
    algorithm.rounds: 4
  algorithm=memetic_paper:
    algorithm.recombination: null
    algorithm.generations: 300
  algorithm=nsga2:
    algorithm.pop_size: 24
    algorithm.generations: 4
    algorithm.by_feeder: false
    algorithm.polish: true
    algorithm.rounds: 4
  algorithm=sms_emoa:
    algorithm.pop_size: 24
    algorithm.generations: 4
    algorithm.by_feeder: false
    algorithm.polish: true
    algorithm.rounds: 4
  costs=paper:
    costs.energy_price: 200.0
    costs.interest_rate: 0.1
    costs.years: 15
    costs.currency: R$
    costs.existing: replace
    costs.move_cost: 1000.0
  experiment=feeder12: {}
  experiment=invest: {}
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
    model.min_voltage_pu: 0.93
    model.momentary_h: 0.0
    model.temporary_ratio: 0.0
    model.other_share: 0.0
  network=feeder12:
    network.path: null
    network.example: feeder12
    network.feeders: null
    network.length_unit: null
    network.edits: null
  network=file:
    network.path: null
    network.example: null
    network.feeders: null
    network.length_unit: null
    network.edits: null
  network=oberrhein:
    network.path: null
    network.example: oberrhein
    network.feeders: null
    network.length_unit: null
    network.edits: null
  operators/crossover=copy: {}
  operators/crossover=one_point: {}
  operators/crossover=patches: {}
  operators/local_search=first_improvement: {}
  operators/local_search=iterated:
    operators.local_search.shared_steps: 3600
    operators.local_search.heat: 1.0
  operators/local_search=none: {}
  operators/mutation=pool: {}
  operators/mutation=three_case: {}
  operators/recombination=none: {}
  operators/recombination=pool: {}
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
    problem.fec_max: null
    problem.fec_ratio: null
    problem.sites: null
    problem.max_reclosers: 3
    problem.max_fuses: 2
  problem=invest:
    problem.budget: null
    problem.dec_weight: 1.0
    problem.fec_weight: 1.0
    problem.end_weight: 0.0
    problem.dec_max: in_place
    problem.dec_ratio: 1.0
    problem.dec_scope: feeder
    problem.ties: true
    problem.fec_max: null
    problem.fec_ratio: null
    problem.sites: null
    problem.max_reclosers: 3
    problem.max_fuses: 2
  problem=min_cost:
    problem.dec_max: in_place
    problem.dec_ratio: 1.0
    problem.dec_scope: feeder
    problem.ties: true
    problem.fec_max: null
    problem.fec_ratio: null
    problem.sites: null
    problem.max_reclosers: 3
    problem.max_fuses: 2
  tracking=mlflow:
    tracking.enabled: true
    tracking.uri: null
    tracking.experiment: null
    tracking.run_name: null
  tracking=none:
    tracking.enabled: false
    tracking.uri: null
    tracking.experiment: null
    tracking.run_name: null
calls:
  operators.crossover.NoCrossover: ''
  operators.crossover.OnePointCrossover: ''
  operators.crossover.PatchCrossover: size=
  operators.duplicates.ExactDuplicates: ''
  operators.local_search.FirstImprovement: distance=
  operators.local_search.FirstImprovement.improve: problem row random_state
  operators.local_search.IteratedSearch: steps= distance= heat= shared_steps=
  operators.local_search.IteratedSearch.improve: problem row random_state
  operators.local_search.LocalSearch: distance
  operators.local_search.LocalSearch.improve: problem row random_state
  operators.mutation.ThreeCaseMutation: rate=
  operators.recombination.PoolMutation: rate= share=
  operators.recombination.PoolRecombination: plans= core=
  operators.repair.ConstructiveRepair: greed= priced=
  operators.repair.InTurn: first then last=
  operators.repair.InTurn.do: problem pop **kwargs
  operators.sampling.ConstructiveSampling: greed= priced=
  problems.budget.Budget: case feeders= max_switches= ties=
  problems.budget.Budget.objectives: X batch
  problems.budget.Budget.terms: ''
  problems.cost_vs_dec.CostVsDec: case feeders= dec_max= dec_ratio= ties= fec_max= fec_ratio= sites=
    max_reclosers= max_fuses=
  problems.cost_vs_dec.CostVsDec.objectives: X batch
  problems.forms.Bound: form most unit= hard=
  problems.forms.device_form: case tolls=
  problems.invest.Invest: case feeders= budget= dec_weight= fec_weight= end_weight= dec_max= dec_ratio=
    dec_scope= ties= fec_max= fec_ratio= sites= max_reclosers= max_fuses=
  problems.min_cost.MinCost: case feeders= dec_max= dec_ratio= dec_scope= ties= fec_max= fec_ratio=
    sites= max_reclosers= max_fuses=
  problems.siting.Batch: cost switch_cost end_mwh dec_h hours unfit excess fec= outlay= totals= accounts=
  problems.siting.SitingProblem: case planned limits ties sites= max_reclosers= max_fuses=
  problems.siting.SitingProblem.aims: ''
  problems.siting.SitingProblem.cheapest: variables remote role=
  problems.siting.SitingProblem.form_bounds: ''
  problems.siting.SitingProblem.legalise: X
  problems.siting.SitingProblem.objectives: X batch
  problems.siting.SitingProblem.open_sites: ''
  problems.siting.SitingProblem.part: feeders plan * alone= barred=
  problems.siting.SitingProblem.plan: x
  problems.siting.SitingProblem.rows: X
  problems.siting.SitingProblem.score_batch: X
  problems.siting.SitingProblem.terms: ''
  problems.siting.SitingProblem.with_limits: limits * hour_price=
  pymoo.algorithms.moo.nsga2.NSGA2: pop_size= sampling= selection= crossover= mutation= survival=
    output= **kwargs
  pymoo.algorithms.moo.sms.SMSEMOA: pop_size= sampling= selection= crossover= mutation= survival=
    eliminate_duplicates= n_offsprings= normalize= output= **kwargs
  pymoo.algorithms.soo.nonconvex.ga.GA: pop_size= sampling= selection= crossover= mutation= survival=
    eliminate_duplicates= n_offsprings= output= **kwargs
  swopt.Case: network model= costs=
  swopt.Case.hours: plan
  swopt.Case.node_indices: plan
  swopt.Case.plan_from: types
  swopt.Case.score: plan
  swopt.Case.without_each: plan
  swopt.Costs: energy_price= interest_rate= years= currency= catalogue= existing= move_cost=
  swopt.Model: failure_rate_per_km= locate_h= transfer_h= repair_h= remote_h= load_factor= power_factor=
    calibrate= min_voltage_pu= momentary_h= temporary_ratio= other_share=
  swopt.Network: provenance feeders node_ids source kv peak_kw customers x y branch_ids from_node
    to_node length_km device rating_a fixed capacity_a site_cost failure_rate locate_h transfer_h
    repair_h parent area_end * peak_kvar= voltage_pu= source_r_ohm= source_x_ohm= load_phases= r_ohm=
    x_ohm= phases= regulator_pu= charging_kvar= tap_ratio= crew_only= r0_ohm= x0_ohm= regulator_phase=
  swopt.Network.area_sum: by_branch
  swopt.Result: case plan before after limits planned algorithm= problem= seed= seconds= evaluations=
    interrupted= feeder_seconds= baseline= convergence= proof= front= feeder_fronts= alternatives=
    notes= objectives= broken= weights= budget= needed_budget= reachable= compile_seconds= coordination=
    sites=
  swopt.Score: cost end_mwh dec_h fec switches switch_cost outlay by_feeder maifi=
  swopt.SwitchType: id rating_a remote price device=
  swopt.algorithms.exact.solver.ExactSolver: max_steps=
  swopt.algorithms.iterated.IteratedLocalSearch: sampling mutation repair= local_search= recombination=
  swopt.algorithms.memetic.TernaryMemetic: sampling crossover mutation repair= local_search= improve=
    root_odds= levels= recombination=
  swopt.evaluate: network plan= * problem= feeders= model= costs= output_dir= track= overrides= language=
    **problem_keys
  swopt.example_network: name
  swopt.explain_fault: network branch plan= * model= costs= overrides= language=
  swopt.optimize: network algorithm= * problem= feeders= model= costs= output_dir= track= seed= effort=
    jobs= time_limit_s= overrides= language= **problem_keys
  swopt.read_network: source * model= feeders= length_unit= edits=
attributes:
  swopt.Costs: annuity catalogue currency energy_price existing interest_rate move_cost years
  swopt.Model: calibrate failure_rate_per_km load_factor locate_h min_voltage_pu momentary_h other_share
    power_factor remote_h repair_h temporary_ratio transfer_h
  swopt.Network: area_end area_sum branch_feeders branch_ids branch_index capacity_a charging_kvar
    crew_only customers device failure_rate feeders feeding_branch fixed from_node in_place is_site
    kv length_km load_kw load_phases locate_h n_branches n_closed node_feeder node_ids parent peak_kvar
    peak_kw phases provenance r0_ohm r_ohm rating_a regulator_phase regulator_pu repair_h site_cost
    source source_r_ohm source_x_ohm tap_ratio to_node transfer_h voltage_pu x x0_ohm x_ohm y
  swopt.Result: after algorithm alternatives baseline before broken budget case cheapest_useful_job
    compile_seconds convergence coordination evaluations feasible feeder_feasible feeder_fronts feeder_seconds
    front interrupted limits needed_budget notes objectives plan planned problem proof reachable
    seconds seed sensitivity sites steps switches weights
  swopt.Score: by_feeder cost dec_h end_mwh fec maifi outlay switch_cost switches
  swopt.SwitchType: device id price rating_a remote
  problems.batch.Batch: accounts cost dec_h end_mwh excess fec hours outlay switch_cost totals unfit
  swopt.reliability.fault.FaultExplanation: after before branch faults_per_year feeder rates_unknown
    temporary_per_year
  swopt.reliability.fault.FaultOutcome: dec_h fec maifi operations temporary trips waits
  problems.siting.SitingProblem: objective_names kind_remote case
outputs:
  changes.csv: step action branch type feeder other_feeder role control rating_a x y from_branch
    from_x from_y old_type cost device old_device from to customers km same_node_as close_to on_way_to_tie
    spent dec_h fec end_mwh costing
  config.yaml: ''
  convergence.png: ''
  feeder_results.csv: feeder customers planned cost_before cost_after end_mwh_before end_mwh_after
    dec_h_before dec_h_after fec_before fec_after switches_before switches_after dec_limit_h limit_met
    saving saving_percent seconds fec_limit maifi_before maifi_after group jobs investment costing
  front.csv: cost dec_h end_mwh switches plan knee chosen investment fec maifi index costing
  front.png: ''
  group_results.csv: group feeders customers dec_h_before dec_h_after fec_before fec_after maifi_before
    maifi_after end_mwh_before end_mwh_after jobs investment dec_limit_h fec_limit limit_met costing
  map.png: ''
  node_results.csv: node feeder customers peak_kw dic_h_before dic_h_after dic_h_change fic_before
    fic_after voltage_pu costing
  plan.csv: branch type feeder from to role current_a cost yearly_cost origin control rating_a other_feeder
    x y absence_dec_h absence_feeder_dec_h absence_other_feeder_dec_h absence_end_mwh absence_energy_cost
    absence_net_cost absence_breaks_limit absence_fec transfer_kw transfer_to transfer_limit device
    costing
  plan.xlsx: ''
  report.html: ''
  summary.json: ''
  transfers.csv: tie island kw min_voltage_pu min_voltage_node feeder donor limited_by next_island_kw
    limit lock_regulators costing
