"""One file a command. Each parses and prints; the library does the work."""
