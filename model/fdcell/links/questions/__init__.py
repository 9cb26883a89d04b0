"""One module for each question that is answered at once: its request and its answer."""
