constraint x mod 2 = 1;
