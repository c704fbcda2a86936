"""A generator of Golay (24,12,8) FEC cores."""
