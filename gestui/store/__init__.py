"""The SQLite store of runs, instances and bounds, and where the user's data lives."""
