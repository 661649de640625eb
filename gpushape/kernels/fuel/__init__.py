"""The `fuel` model: least propellant under a thrust limit. docs/method.md has the mathematics."""
