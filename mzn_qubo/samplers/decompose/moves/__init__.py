"""The kinds of move. Each is a class in `values` or `orders`, and `focus` picks the variables to try it on."""
