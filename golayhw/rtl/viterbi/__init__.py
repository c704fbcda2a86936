"""Peng and Farrell's decoder: the Viterbi algorithm on eight sub-trellises.

Read `datapath`, `branches`, `lane`, `parts/add_compare_select` and `trace_back`, in that order.
`compare_select_add` is a smaller way to build the first add-compare-select.
"""
