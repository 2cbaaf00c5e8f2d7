"""The other formats: text, Markdown, CSV, JUnit, a data frame and a notebook's table."""
