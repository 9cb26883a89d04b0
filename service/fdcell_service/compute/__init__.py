"""Work that is too long for the event loop, and the helper processes that do it."""
