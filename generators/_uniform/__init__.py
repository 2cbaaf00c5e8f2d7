"""Uniform sources."""

__all__: list[str] = []
