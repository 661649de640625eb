"""Questions put to a scan's file, answered a block at a time."""
