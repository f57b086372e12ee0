local Line = {}
Line.__index = Line

function Line.new(price, quantity)
  return setmetatable({ price = price, quantity = quantity, shipping = 40 }, Line)
end

function Line:total() return self.price * self.quantity + self.shipping end

function run(n)
  local revenue = 0
  for i = 0, n - 1 do
    local line = Line.new(100 + i % 900, 1 + i % 5)
    if line.quantity > 3 then line.shipping = 0 end
    revenue = revenue + line:total()
  end
  return revenue
end
