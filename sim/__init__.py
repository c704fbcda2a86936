"""Benches that treat the cores as a user would. Run each as `python -m sim.NAME`."""
