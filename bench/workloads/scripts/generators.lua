local wrap, yield = coroutine.wrap, coroutine.yield

local function readings()
  return wrap(function()
    local seed = 7
    while true do
      seed = seed * 1021 % 1048573
      yield(seed % 1000)
    end
  end)
end

local function above(source, floor)
  return wrap(function()
    for value in source do
      if value > floor then yield(value) end
    end
  end)
end

local function paired(source)
  return wrap(function()
    local previous = 0
    for value in source do
      yield(previous + value)
      previous = value
    end
  end)
end

function run(n)
  local sums, total = paired(above(readings(), 250)), 0
  for _ = 1, n do total = total + sums() end
  return total
end
