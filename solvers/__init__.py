"""How a problem is solved. Nothing here knows of instance files, terminals or storage."""
