"""The cores in Amaranth, one file for each block of the block diagram."""
