"""The searches of ges-plus. Each is a generator of steps, and parts.py says where it serves."""
