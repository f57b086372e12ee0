local function maze(n)
  local rows, seed = {}, 11
  for y = 1, n do
    local row = {}
    for x = 1, n do
      seed = seed * 1021 % 1048573
      row[x] = (x + y > 6 and seed % 100 < 25) and -2 or -1
    end
    rows[y] = row
  end
  return rows
end

local function run(n)
  local distance = maze(n)
  local moves = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } }
  local queue, next, total = { { 1, 1 } }, 1, 0
  distance[1][1] = 0
  while next <= #queue do
    local x, y = queue[next][1], queue[next][2]
    local here = distance[y][x]
    total = total + here
    for _, move in ipairs(moves) do
      local nx, ny = x + move[1], y + move[2]
      if nx >= 1 and nx <= n and ny >= 1 and ny <= n and distance[ny][nx] == -1 then
        distance[ny][nx] = here + 1
        queue[#queue + 1] = { nx, ny }
      end
    end
    next = next + 1
  end
  return total
end
