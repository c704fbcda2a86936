"""The soft decoder: one block for each box of its diagram, and `decoder`, which connects them."""
