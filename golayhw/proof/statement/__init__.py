"""What is claimed of a core's ports, written from docs/cores.md and from nothing else.

    spec.py     the options and the code as plain values; the ports and their fields
    results.py  what a word's result must be
    stream.py   how beats make words, and when each result must leave
    header.py   what a file's header and attributes must say, and the options that it names
    unknowns.py that a simulator's X clears
    claims.py   the claims, each with the check that decides it

It imports only `logic`. So no fault in the generator can change a core and its claims alike.
"""
