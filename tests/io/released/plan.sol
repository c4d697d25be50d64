Route #1: 2 1
Route #2: 4 3
Cost 34.6226064445
