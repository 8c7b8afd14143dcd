"""Numbers and options to an instance: the capacity, the stock and further rules."""
