class Line {
  constructor(price, quantity) {
    this.price = price;
    this.quantity = quantity;
    this.shipping = 40;
  }

  total() { return this.price * this.quantity + this.shipping; }
}

function run(n) {
  let revenue = 0;
  for (let i = 0; i < n; i++) {
    const line = new Line(100 + i % 900, 1 + i % 5);
    if (line.quantity > 3) line.shipping = 0;
    revenue += line.total();
  }
  return revenue;
}
