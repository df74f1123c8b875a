_target_: operators.recombination.PoolMutation
