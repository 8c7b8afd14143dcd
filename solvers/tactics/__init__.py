"""The parts of ges-plus. Each is a generator that works a little, reports to a Board and yields."""
