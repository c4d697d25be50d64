"""Questions about a problem that take more than one plan to answer."""
