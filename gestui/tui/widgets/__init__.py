"""One widget a file. Widgets report upward in messages."""
