function run(n)
  local step, total = 2.5 / n, 0
  for row = 0, n - 1 do
    for column = 0, n - 1 do
      local re, im = column * step - 2.0, row * step - 1.25
      local x, y, turns = 0.0, 0.0, 0
      while turns < 100 and x * x + y * y <= 4.0 do
        local next = x * x - y * y + re
        y = 2.0 * x * y + im
        x = next
        turns = turns + 1
      end
      total = total + turns
    end
  end
  return total
end
