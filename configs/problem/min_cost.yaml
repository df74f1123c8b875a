_target_: problems.min_cost.MinCost
dec_max: in_place
dec_ratio: 1.0
dec_scope: feeder
ties: true
