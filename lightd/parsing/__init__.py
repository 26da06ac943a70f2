"""What people type, read by one parser for each kind of value. Standard library only."""
