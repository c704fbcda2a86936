"""The smallest soft decoder, which takes one symbol a clock through one adder."""
