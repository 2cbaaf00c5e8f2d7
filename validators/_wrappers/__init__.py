"""Claims about something computed from the output."""
