"""Column generation and diving, for any formulation."""
