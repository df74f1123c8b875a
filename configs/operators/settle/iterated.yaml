_target_: operators.local_search.IteratedSearch
steps: 17000
