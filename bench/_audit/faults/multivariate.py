"""Faults of joint laws."""
