"""What a problem is: immutable data, readers, generators and the catalogue."""
