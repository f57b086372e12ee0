local function filled(n, step)
  local rows = {}
  for i = 1, n do
    local row = {}
    for j = 1, n do row[j] = ((i - 1) * step + j - 1) % 17 * 0.25 end
    rows[i] = row
  end
  return rows
end

local function run(n)
  local a, b, total = filled(n, 3), filled(n, 5), 0.0
  for _, row in ipairs(a) do
    local product = {}
    for j = 1, n do
      local sum = 0.0
      for k = 1, n do sum = sum + row[k] * b[k][j] end
      product[j] = sum
    end
    for _, x in ipairs(product) do total = total + x end
  end
  return math.floor(total)
end
