"""The least-squares VAR and what is built on it."""
