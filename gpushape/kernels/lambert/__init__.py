"""The `lambert` model: two impulses, with a Keplerian arc between them."""
