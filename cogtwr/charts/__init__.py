"""Results in, Plotly figures out. Nothing here assumes a light or a dark page."""
