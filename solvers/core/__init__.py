"""The search core, which asks no problem what it is.

solution.py  one solution, with move, undo and commit
rules.py     the rules on items, in front of every model; rule_tables.py makes their tables
model.py     what a problem says of a group: whether it takes an item, and at what cost
moves.py     the moves that searches share: shift, swap, and putting an item back
repair.py    putting all loose items back, with nothing but the model and the rules
control.py   what steers a search: acceptance, and the success rule
pieces.py    the calls of a user's pieces of GES, with own_pieces.py at their other end
callback.py  how a kernel calls any code of a user's
"""
