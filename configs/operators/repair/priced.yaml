_target_: operators.repair.ConstructiveRepair
priced: true
