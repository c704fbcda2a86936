"""Running the FPGA tools: synthesis, place-and-route and bitstreams."""
