"""Correct samplers of joint laws."""
