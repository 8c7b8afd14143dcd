"""The LP for groups of several types and with several limits: bounds, branching and dives."""
