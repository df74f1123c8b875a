"""Record runs in MLflow, from a process of its own that can never hold up a result."""
