_target_: operators.crossover.SubtreeCrossover
