_target_: operators.local_search.IteratedSearch
shared_steps: 30000
