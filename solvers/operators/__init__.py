"""The moves that algorithms share, written once against the problem hooks."""
