"""The best epochs inside windows, for one leg or a tour."""
