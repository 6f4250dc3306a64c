"""The network: channels, system parameters, phase-1 decoding and the scoring of beams."""
