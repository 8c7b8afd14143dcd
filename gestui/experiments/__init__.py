"""Instances × configured algorithms × seeds, under one budget."""
