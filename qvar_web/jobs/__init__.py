"""Background jobs.

A page or an `/api` route places an order at the `desk`, which enters its jobs in the `line`.
The line is kept on a `board` that all processes share. A `runner`, on this machine or in a Celery
worker, takes jobs from it and gives each a `process` of its own, which stores the result.
"""
