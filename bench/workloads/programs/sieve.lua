local function run(n)
  local prime, total = {}, 0
  for i = 1, n do prime[i] = true end
  for i = 2, n - 1 do
    if prime[i] then
      total = total + i
      for multiple = i * i, n - 1, i do prime[multiple] = false end
    end
  end
  return total
end
