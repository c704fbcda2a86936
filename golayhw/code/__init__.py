"""The mathematics: GF(2), the construction, the trellis and the deployed layouts."""
