_target_: thinning.Thinning
