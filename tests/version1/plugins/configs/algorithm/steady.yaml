defaults: [base/pymoo, _self_]
_target_: steady.SteadyState
pop_size: 20
generations: 200
