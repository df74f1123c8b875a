_target_: operators.crossover.NoCrossover
