"""From netlists to a tree of modules that reads as if written by hand, and knows no language.

`circuit` tidies the cells, `wires` names the values, `expressions` and `statements` spell them
out, `items` finds what is needed, `groups` and `paragraphs` put it in order, and `module` adds the
ports. The result is in `tree`. `../verilog` and `../vhdl` each render it, with the help of `text`.
"""
