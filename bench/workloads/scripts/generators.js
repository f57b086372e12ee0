function* readings() {
  let seed = 7;
  while (true) {
    seed = seed * 1021 % 1048573;
    yield seed % 1000;
  }
}

function* above(source, floor) {
  for (const value of source) {
    if (value > floor) yield value;
  }
}

function* paired(source) {
  let previous = 0;
  for (const value of source) {
    yield previous + value;
    previous = value;
  }
}

function run(n) {
  const sums = paired(above(readings(), 250));
  let total = 0;
  for (let i = 0; i < n; i++) total += sums.next().value;
  return total;
}
