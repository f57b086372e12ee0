local find, sub, lower = string.find, string.sub, string.lower

function run(n)
  local methods, total = { "GET", "POST", "DELETE" }, 0
  for i = 0, n - 1 do
    local line = methods[i % 3 + 1] .. " /Shop/Items/" .. i .. "?page=" .. i % 40
    local space = find(line, " ", 1, true)
    local path = lower(sub(line, space + 1, find(line, "?", 1, true) - 1))
    local route = sub(line, 1, space - 1) .. ":" .. path
    if sub(route, 1, 9) == "GET:/shop" then total = total + 3 end
    if sub(route, -1) == "7" then total = total + 1 end
    total = total + #route
  end
  return total
end
