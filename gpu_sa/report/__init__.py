"""Files and pictures that show an outcome."""
