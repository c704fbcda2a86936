"""The model as users call it, on arrays and on files."""
