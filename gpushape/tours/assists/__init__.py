"""Tours with gravity assists: the search of their families, and their exact optimum."""
