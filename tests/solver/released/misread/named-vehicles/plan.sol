Route #1: 4 3
Route #2: 2
Route #3: 1
Route #4: 
Route #5: 
Route #6: 
Route #7: 
Route #8: 
Route #9: 
Route #10: 
Route #11: 
Route #12: 
Cost 107.360679775
