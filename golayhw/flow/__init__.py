"""From a core to Verilog, a resource report or a bitstream."""
