"""A user's mean rate, with the fading and the traffic integrated out.

With Rayleigh fading, an MMSE receiver of N antennas passes a threshold θ exactly when a random
*count* stays below N (Gao, Smith and Clark, 1998). Let an interferer's *burden* x be its mean power
times θ over the wanted mean power. A stream adds 1 to the count with probability x/(1 + x), and
white power adds a Poisson number of mean x. Cells are independent, so the series of their counts
multiply, and who has data and whom they serve are averaged inside each cell's series. The mean
rate is then a weighted sum of the successes at some twenty thresholds.
"""
