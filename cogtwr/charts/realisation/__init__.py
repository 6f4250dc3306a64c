"""The charts of channel realisations, and of the design for one of them."""
