"""Matplotlib figures as small SVG files, for the lessons and for the explorers."""
