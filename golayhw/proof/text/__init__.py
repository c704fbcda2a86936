"""Reads a core's file back, and ties it to the netlists that the claims are about."""
