"""The tables of Wu and others (arXiv:2201.00101), computed afresh."""
