"""The decoder whose sub-trellises are simplified by Wagner's rule.

A *tetrad* is half of a section. Complementing any even number of a codeword's six tetrads gives
another codeword, so a lane's 64 paths fall into 16 single-parity-check decisions.
"""
