Route #1: 2
Route #2: 3
Route #3: 1
Cost 58.7729949951
