_target_: operators.local_search.IteratedSearch
shared_steps: 5000
heat: 1.0
