Route #1: 3 2
Route #2: 1
Cost 54.1421356237
