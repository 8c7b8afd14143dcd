"""One grammar for the numbers that people write, in cells and in options alike."""
