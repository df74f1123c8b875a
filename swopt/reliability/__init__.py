"""The reliability and cost model."""
