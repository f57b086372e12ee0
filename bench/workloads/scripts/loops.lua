function run(n)
  local sum = 0
  for candidate = 2, n - 1 do
    local divisor = 2
    while divisor * divisor <= candidate and candidate % divisor ~= 0 do divisor = divisor + 1 end
    if divisor * divisor > candidate then sum = sum + candidate end
  end
  return sum
end
