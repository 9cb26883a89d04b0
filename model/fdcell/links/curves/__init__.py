"""A hop's success at every threshold at once, under any law. Rates and percentiles follow.

`reception` multiplies the Laplace transforms of what a receiver hears, sampled at the points that
`ray` chooses, and `curve` turns them into P(SINR > θ). Other cells are any `OtherCells`.

A batch holds *cases*, such as densities or sites, and each has its own curve. A *burden* is an
interferer's mean received power times the threshold, over the wanted power (see `links.linear`).
"""
