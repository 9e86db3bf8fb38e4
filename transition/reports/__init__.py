"""Reading cases for people: lists, sentences and figures. Nothing here changes anything."""
