"""Monte Carlo studies: scenarios, fading, running, statistics and the paper's results."""
