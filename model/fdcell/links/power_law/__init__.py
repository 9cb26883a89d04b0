"""The fast path for the power law without shadowing: success at given thresholds, as series.

A *burden* is an interferer's mean received power times the threshold, over the wanted power (see
`links.linear`). A transmitter's *reach* is the distance at which its burden is 1.
"""
