function ways(n, largest) {
  if (n === 0) return 1;
  if (n < 0 || largest === 0) return 0;
  return ways(n - largest, largest) + ways(n, largest - 1);
}

function run(n) { return ways(n, n); }
