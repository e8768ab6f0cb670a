"""Plotly figures as plain JSON. None needs WebGL, whose renderer compiles code at run time."""
