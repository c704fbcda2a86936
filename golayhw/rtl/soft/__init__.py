"""What the pipelined soft decoders share: the input, the sums of four, the best lane, the message.

In the RTL a lower metric is better: it is a constant less half of a correlation.
"""
