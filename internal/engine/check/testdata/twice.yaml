a: 1
a: 2 # error: a
