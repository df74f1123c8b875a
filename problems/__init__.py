"""pymoo Problems: least cost, cost against DEC, and least END on a budget of switches."""
