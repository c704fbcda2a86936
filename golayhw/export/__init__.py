"""What a user takes away: Verilog, VHDL, C and the bundle."""
