_target_: problems.cost_vs_dec.CostVsDec
dec_max: in_place
dec_ratio: 1.0
ties: true
