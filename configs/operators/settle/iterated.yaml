_target_: operators.local_search.IteratedSearch
steps: 25000
