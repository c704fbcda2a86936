"""Proofs about the cores, by SAT."""
