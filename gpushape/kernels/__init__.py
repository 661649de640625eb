"""The physics of each model, written once for every backend. See `lanes` for the rules."""
