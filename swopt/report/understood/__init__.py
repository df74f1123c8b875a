"""What an import understood: the checks that a planner would make of a network."""
