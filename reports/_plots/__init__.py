"""Exhibits drawn as SVG."""
