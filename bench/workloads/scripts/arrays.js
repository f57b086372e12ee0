function run(n) {
  const capacity = 2000;
  const best = [];
  for (let room = 0; room <= capacity; room++) best.push(0);
  for (let item = 0; item < n; item++) {
    const weight = 5 + item * 37 % 90, worth = item + item * 53 % 200;
    for (let room = capacity; room >= weight; room--) {
      const packed = best[room - weight] + worth;
      if (packed > best[room]) best[room] = packed;
    }
  }
  return best[capacity];
}
