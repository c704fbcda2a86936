"""A netlist as Verilog-2005 that reads as if written by hand.

`circuit` tidies the cells, `wires` names the values, `expressions` and `statements` spell them
out, `items` finds what is needed, `groups` and `body` put it in order, and `module` adds the ports.
"""
