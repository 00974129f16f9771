"""Cantelmo, Melina and Papageorgiou's disaster-prone economy, solved by Taylor projection."""
