"""The small part of Verilog that simulators and synthesis tools all read alike.

Yosys's proof says only how Yosys reads a text. So the text must also keep to this subset, which
has no room for a race, an unknown value, or code that some tools see and others do not.

`comments` tells orders from remarks, `tokens` cuts the text up, and `expressions` and `modules`
read it. They import nothing else, so that no fault of the printer's can be theirs too.
"""
