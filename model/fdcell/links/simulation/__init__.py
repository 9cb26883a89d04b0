"""Monte Carlo: two engines over one way of drawing networks, run in mergeable chunks."""
