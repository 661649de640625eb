"""The general shape of Wu and others (arXiv:2201.00101, section 3.1): splines through nodes."""
