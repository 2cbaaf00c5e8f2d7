"""Probability laws, and the numerics that turn draws from them into uniforms."""
