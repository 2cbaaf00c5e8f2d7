"""Monte Carlo estimators."""

__all__: list[str] = []
