"""The golden model: what every core must output, in batched numpy."""
