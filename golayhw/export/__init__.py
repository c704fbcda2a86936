"""What a user takes away: Verilog, C and the bundle."""
