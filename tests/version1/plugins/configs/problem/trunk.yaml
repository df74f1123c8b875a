_target_: trunk.TrunkOnly
dec_max: null
