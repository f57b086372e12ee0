function run(n)
  local users, sessions, billed, seed = {}, {}, 0, 7
  for i = 0, 3999 do users[i + 1] = "user-" .. i end
  for _ = 1, n do
    seed = seed * 1021 % 1048573
    local user = users[seed % 4000 + 1]
    local used = sessions[user]
    if not used then
      sessions[user] = 1
    elseif used < 50 then
      sessions[user] = used + seed % 7
    else
      sessions[user] = nil
      billed = billed + used
    end
  end
  return billed
end
