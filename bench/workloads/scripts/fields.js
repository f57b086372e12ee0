const limiter = {
  capacity: 200, rate: 3, tokens: 0, seen: 0, stats: { admitted: 0, refused: 0 },

  admit(now, cost) {
    this.tokens += (now - this.seen) * this.rate;
    this.seen = now;
    if (this.tokens > this.capacity) this.tokens = this.capacity;
    if (this.tokens < cost) {
      this.stats.refused++;
      return false;
    }
    this.tokens -= cost;
    this.stats.admitted++;
    return true;
  },
};

function run(n) {
  let spent = 0;
  for (let now = 0; now < n; now++) {
    const cost = now % 9;
    if (limiter.admit(now, cost)) spent += cost;
  }
  return spent + limiter.stats.admitted * 2 + limiter.stats.refused;
}
