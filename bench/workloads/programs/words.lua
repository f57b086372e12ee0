local function run(n)
  local stems = { 'Warp', 'weft', 'loom', 'Reed', 'shed', 'heddle', 'shuttle' }
  local counts, seed = {}, 5
  for _ = 1, n do
    local line = 'The'
    for _ = 1, 9 do
      seed = seed * 1021 % 1048573
      line = line .. ' ' .. stems[seed % 7 + 1] .. seed % 300
    end
    for word in line:lower():gmatch('[^ ]+') do counts[word] = (counts[word] or 0) + 1 end
  end
  local ranked, total = {}, 0
  for word, count in pairs(counts) do ranked[#ranked + 1] = { word, count } end
  table.sort(ranked, function(a, b) return a[2] > b[2] or a[2] == b[2] and a[1] < b[1] end)
  for i = 1, math.min(20, #ranked) do total = total + #ranked[i][1] * ranked[i][2] end
  return total
end
