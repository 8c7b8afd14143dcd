"""A grid to a table: its header, the roles of its columns, its rows of items, and its doubts."""
