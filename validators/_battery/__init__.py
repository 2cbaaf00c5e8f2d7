"""The tests that any claim gets by turning its output into independent uniforms."""

from variatebench.validators._battery import dependence, fit, joint  # noqa: F401
