"""The design on a board (a self-test and a UART link around the cores), and the host's end."""
