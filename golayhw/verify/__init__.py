"""Evidence: simulation against the model, error rates, proofs and the board link."""
