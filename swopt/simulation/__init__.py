"""Many years of random faults, to find the risk of missing a limit and the compensation owed.

The method is sequential Monte Carlo simulation. Read the modules in this order:

- `groups` finds the regulator's groups of feeders and their limits;
- `outages` lists what can go wrong on a feeder, and who then waits how long;
- `compensation` has ANEEL's rule for what a customer is owed for one month;
- `years` draws the faults of some years, and adds them up month by month;
- `tally` keeps their means and spreads, by way of `statistics`, without keeping the years;
- `run` shares the years out among cores or a cluster, and gives a `result`.
"""
