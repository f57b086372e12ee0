function run(n)
  local capacity, best = 2000, {}
  for room = 1, capacity + 1 do best[room] = 0 end
  for item = 0, n - 1 do
    local weight, worth = 5 + item * 37 % 90, item + item * 53 % 200
    for room = capacity + 1, weight + 1, -1 do
      local packed = best[room - weight] + worth
      if packed > best[room] then best[room] = packed end
    end
  end
  return best[capacity + 1]
end
