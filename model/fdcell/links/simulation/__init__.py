"""Monte Carlo: two engines over one way of drawing cells, run in mergeable chunks."""
