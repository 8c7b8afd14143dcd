"""A grid to a table. `pipeline.py` runs the stages, in this order:

frame.py       where the header is, and which rows stand under it (header_row.py, sections.py)
survey.py      what the header and the first rows say of each column
roles.py       which column is the size, the quantity, the name and so on
other_rows.py  which rows are no items (totals.py)
measures.py    the cells of those columns as exact numbers
rule_columns.py  the columns of rules, and unused ones that name other rows
unused.py      which of the other columns could change the answer (classes.py, counts.py)

stock_table.py reads a list of stock through the same stages, and seats.py a list with no sizes.
listing.py gives the columns of such a list one by one, for teams and for users' problems.
"""
