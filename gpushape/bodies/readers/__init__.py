"""One reader a format. `recognises` looks at a file's first lines, and `read` at all its text."""
