"""The small part of VHDL that simulators and synthesis tools all read alike.

GHDL's synthesis drops delays, assertions and attributes, ignores a sensitivity list, obeys some
comments, takes 'X' for any value and checks no index. So the text must also keep to this subset,
which has room for none of that. It leaves types to GHDL.

`tokens` cuts the text up, and `expressions`, `entities` and `cores` read it. They import only from
the subset of Verilog, so that no fault of the printer's can be theirs too.
"""
