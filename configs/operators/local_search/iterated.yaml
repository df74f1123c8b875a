_target_: operators.local_search.IteratedSearch
shared_steps: 3600
heat: 1.0
