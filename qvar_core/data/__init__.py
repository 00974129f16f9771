"""Built-in tables, readers and samples."""
