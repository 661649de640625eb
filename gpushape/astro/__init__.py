"""Constants, epochs, orbital elements and Kepler's equation."""
