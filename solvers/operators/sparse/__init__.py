"""The sparse mutation for packing and batching, whose cost does not grow with the instance."""
