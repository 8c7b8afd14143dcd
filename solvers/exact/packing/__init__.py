"""Exact bin packing: do the items fit a given number of bins?"""
