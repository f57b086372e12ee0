local function render(template, values)
  local out = ''
  for piece in template:gmatch('[^{]+') do
    local stop = piece:find('}', 1, true)
    if not stop then out = out .. piece
    else out = out .. (values[piece:sub(1, stop - 1)] or '?') .. piece:sub(stop + 1) end
  end
  return out
end

local function run(n)
  local letter = 'Dear {name}, your order {order} of {count} items leaves {city} on {day}. Ask {agent} for more.'
  local cities, total = { 'Oslo', 'Lisbon', 'Osaka' }, 0
  for i = 0, n - 1 do
    local values = { name = 'customer ' .. i, order = 'A' .. i * 7, count = tostring(i % 12), city = cities[i % 3 + 1], day = 'Monday' }
    total = total + #render(letter, values)
  end
  return total
end
