function run(n) {
  let sum = 0;
  for (let candidate = 2; candidate < n; candidate++) {
    let divisor = 2;
    while (divisor * divisor <= candidate && candidate % divisor !== 0) divisor++;
    if (divisor * divisor > candidate) sum += candidate;
  }
  return sum;
}
