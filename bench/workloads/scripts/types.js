class Flat {
  constructor(rate) { this.rate = rate; }

  price(use) { return this.rate; }
}

class Metered {
  constructor(free, rate) { this.free = free; this.rate = rate; }

  price(use) { return (use - this.free) * this.rate; }
}

class Capped {
  constructor(cap, floor, rate) { this.cap = cap; this.floor = floor; this.rate = rate; }

  price(use) {
    if (use * this.rate > this.cap) return this.cap + 0.5;
    return this.floor + use * this.rate;
  }
}

function run(n) {
  const charges = [];
  for (let i = 0; i < 20; i++) charges.push(new Flat(i + 0.75), new Metered(i, 1.25), new Capped(40 * i, 3, 2.5));
  let cents = 0;
  for (let i = 0; i < n; i++) {
    for (const charge of charges) cents += Math.trunc(charge.price(20 + i % 300) + charge.rate);
  }
  return cents;
}
