"""The searches of ges-plus. Each is a generator of steps, and methods.py says where it serves."""
