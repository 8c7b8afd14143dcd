"""The LP for several kinds of bar and several limits: bounds, branching and dives."""
