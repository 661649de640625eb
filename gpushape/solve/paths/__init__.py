"""The path of one leg under each model."""
