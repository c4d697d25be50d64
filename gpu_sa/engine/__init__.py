"""What all back ends share: integer arrays, cooling, cooperation and the run loop."""
