"""Schematics, as small SVG pictures."""
