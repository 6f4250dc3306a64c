"""Precoder design: the strategies, the dual search and the paper's programs."""
