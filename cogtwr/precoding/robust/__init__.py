"""Designs that guard against the error in C's estimate (docs/theory/imperfect-csi.md)."""
