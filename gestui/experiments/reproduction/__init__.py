"""The paper's experiments, run through the same machinery as any other."""
