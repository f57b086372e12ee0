function run(n) {
  const step = 2.5 / n;
  let total = 0;
  for (let row = 0; row < n; row++) {
    for (let column = 0; column < n; column++) {
      const re = column * step - 2.0, im = row * step - 1.25;
      let x = 0.0, y = 0.0, turns = 0;
      while (turns < 100 && x * x + y * y <= 4.0) {
        const next = x * x - y * y + re;
        y = 2.0 * x * y + im;
        x = next;
        turns++;
      }
      total += turns;
    }
  }
  return total;
}
