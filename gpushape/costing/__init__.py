"""The one door from legs and a spacecraft to a batch, and back to results."""
