"""One run: its spec, its runner, its live view, its trace and its result."""
