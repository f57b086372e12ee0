function run(n)
  local players, seed = {}, 7
  for i = 1, n do
    seed = seed * 1021 % 1048573
    players[i] = { number = i - 1, score = seed % 10000 }
  end
  table.sort(players, function(a, b)
    if a.score ~= b.score then return a.score > b.score end
    return a.number < b.number
  end)
  local checksum = 0
  for i = 1, n do checksum = (checksum * 31 + players[i].number) % 1048573 end
  return checksum
end
