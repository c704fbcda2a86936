"""The blocks of the hard decoder."""
