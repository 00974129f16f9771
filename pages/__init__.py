"""One file per page: which controls, which charts, which words."""
