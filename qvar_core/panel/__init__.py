"""Disasters and uncertainty in a panel of countries, after Baker, Bloom and Terry (2024)."""
