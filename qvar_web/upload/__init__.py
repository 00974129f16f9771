"""The upload page, and the `qvar data` commands."""
