"""Lower bounds by linear programming, and the solutions that dives draw from it."""
