_target_: operators.sampling.ConstructiveSampling
priced: true
