"""The `gpu-sa` command. It parses and prints; the library does the work."""
