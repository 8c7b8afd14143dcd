"""Line balancing: bins in an order, with items that must come after others.

beam.py   fills one station after another, from either end, and keeps a beam of partial lines
loads.py  the kernel that lists the ways to fill the next station
"""
