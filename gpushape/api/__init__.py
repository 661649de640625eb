"""The public functions that take options: keywords in, nouns out."""
