"""Vehicle routing for orders that are not known exactly."""
