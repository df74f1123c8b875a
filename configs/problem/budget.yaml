_target_: problems.budget.Budget
max_switches: 10
ties: true
