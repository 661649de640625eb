"""Tours whose targets, order and epochs are picked from a catalog."""
