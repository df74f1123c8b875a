"""Recombination by set partitioning over a pool of columns (Rochat and Taillard, 1995).

A *column* is the plan of one feeder, with its totals and what it needs of each tie. The local
searches collect the columns that they pass. A *restricted master problem* then picks one column
for each feeder and one kind for each tie, so that the best parts of many plans make a new one.

In the order in which a column meets them: `buffer`, `columns`, `pricing`, `candidates`, `master`
and `selection`. A front also passes its columns through `lagrangian`, and fills the stretches
between its searched points with `knapsack`.
"""
