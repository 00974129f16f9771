"""Each paper's headline numbers, recomputed. `make replicate` prints them."""
