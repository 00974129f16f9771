"""From users’ tables to data sets: what a file holds, and how columns are joined."""
