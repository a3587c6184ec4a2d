# Six queens have four placements, whose first rows are 2, 3, 4 and 5.
# Optimum: 5

var row{1..6} integer >= 1 <= 6;
maximize first: row[1];
s.t. rows: alldiff{i in 1..6} row[i];
s.t. rising: alldiff{i in 1..6} (row[i] + i);
s.t. falling: alldiff{i in 1..6} (row[i] - i);
