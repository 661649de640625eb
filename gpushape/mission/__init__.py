"""The nouns that users think in, and the table of options that they are made from."""
