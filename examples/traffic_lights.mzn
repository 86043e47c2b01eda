% The safe states of a four-way junction (CSPLib problem 16). There are four: run with -a.
include "table.mzn";

enum Light = {Red, RedYellow, Green, Yellow};

array [1..4] of var Light: vehicle;
array [1..4] of var {Red, Green}: pedestrian;

% The vehicle and pedestrian lights of one road, then those of the next road round.
array [1..4, 1..4] of Light: safe = [|
  Red,       Red,   Green,     Green |
  RedYellow, Red,   Yellow,    Red   |
  Green,     Green, Red,       Red   |
  Yellow,    Red,   RedYellow, Red   |];

constraint forall (road in 1..4, next = road mod 4 + 1) (
  table([vehicle[road], pedestrian[road], vehicle[next], pedestrian[next]], safe)
);

solve satisfy;
