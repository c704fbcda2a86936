"""Reads a core's file back, and ties it to the netlists that the claims are about.

    source.py       a file's text and hash, the options in its headers, and what a tie gives
    file.py         what a tie is in either language
    verilog.py      the tie for Verilog
    subset/         the Verilog that all tools read alike
    vhdl.py         the tie for VHDL, through GHDL's synthesis
    vhdl_subset/    the VHDL that all tools read alike
    equivalence.py  Yosys's proof that a text is the netlists

None of it imports the printer. It is handed the printer's names, which can only make a tie fail.
"""
