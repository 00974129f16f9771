"""From carbon dioxide to disasters, and from disasters to the economy."""
