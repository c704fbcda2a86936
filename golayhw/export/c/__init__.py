"""A core as one C header: the templates, and what fills them in."""
