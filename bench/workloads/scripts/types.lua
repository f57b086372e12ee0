local Flat, Metered, Capped = {}, {}, {}
Flat.__index, Metered.__index, Capped.__index = Flat, Metered, Capped

function Flat:price(use) return self.rate end

function Metered:price(use) return (use - self.free) * self.rate end

function Capped:price(use)
  if use * self.rate > self.cap then return self.cap + 0.5 end
  return self.floor + use * self.rate
end

function run(n)
  local charges, cents, floor = {}, 0, math.floor
  for i = 0, 19 do
    charges[#charges + 1] = setmetatable({ rate = i + 0.75 }, Flat)
    charges[#charges + 1] = setmetatable({ free = i, rate = 1.25 }, Metered)
    charges[#charges + 1] = setmetatable({ cap = 40 * i, floor = 3, rate = 2.5 }, Capped)
  end
  for i = 0, n - 1 do
    for k = 1, #charges do
      local charge = charges[k]
      cents = cents + floor(charge:price(20 + i % 300) + charge.rate)
    end
  end
  return cents
end
