"""The base types: a claim, the stream that it opens, a sample of it, and a validator."""
