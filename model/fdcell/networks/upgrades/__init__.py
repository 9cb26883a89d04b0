"""Which sites to upgrade to another pattern, within a budget.

The *score* is exp(mean over users of w·ln(1 + uplink Mbit/s) + (1 − w)·ln(1 + downlink Mbit/s)).
The search goes in *passes* over one fixed draw of users. A pass finds the score of a few sets of
sites, and what *flipping* each site, into or out of each set, would change. The result is then
measured on other draws, so that the luck that favoured the chosen set is no part of it.
"""
