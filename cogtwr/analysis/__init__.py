"""Questions put to studies: the least power, cross-checks and the paper's findings."""
