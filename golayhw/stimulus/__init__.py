"""Seeded words and traffic for testing a core."""
