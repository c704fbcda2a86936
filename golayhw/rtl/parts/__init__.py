"""Parts that know nothing of Golay codes."""
