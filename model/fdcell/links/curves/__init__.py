"""A hop's success at every threshold at once, under any law. Rates and percentiles follow.

`reception` multiplies the Laplace transforms of what a receiver hears, sampled at the points that
`ray` chooses, and `curve` turns them into P(SINR > θ). Other cells are any `OtherCells`.
"""
