"""The design that runs on a board: a self-test and a UART link around the cores."""
