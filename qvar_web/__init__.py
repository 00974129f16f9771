"""The dashboard, its jobs and routes, and the command."""
