"""Monte Carlo: transfers drawn from distributions, and the statistics of their costs."""
