"""Firms that wait and see: the model of Baker, Bloom and Terry (2024), Appendix D."""
