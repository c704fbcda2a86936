"""Peng and Farrell's decoder: the Viterbi algorithm on eight sub-trellises."""
