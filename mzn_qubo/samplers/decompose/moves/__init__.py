"""The kinds of move. Each is a class in `values`, `orders` or `schedules`. `focus` picks the variables to try it on."""
