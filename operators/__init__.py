"""pymoo operators: sampling, crossover, mutation, repair and local search."""
