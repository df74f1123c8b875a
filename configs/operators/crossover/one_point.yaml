_target_: operators.crossover.OnePointCrossover
