"""What is taken out of an instance before a search sees it, and put back into the answer.

merging.py   items that go together become one
locking.py   locked groups are left out, with their stock
reduction.py both in turn, and the way back
"""
