"""One reader a format. Each has `recognises(opening_lines)` and `read(text, request)`."""
