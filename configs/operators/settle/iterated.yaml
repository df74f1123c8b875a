_target_: operators.local_search.IteratedSearch
