_target_: operators.repair.ConstructiveRepair
