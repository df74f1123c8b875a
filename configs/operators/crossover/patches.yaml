_target_: operators.crossover.PatchCrossover
