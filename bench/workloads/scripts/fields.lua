local limiter = { capacity = 200, rate = 3, tokens = 0, seen = 0, stats = { admitted = 0, refused = 0 } }

function limiter:admit(now, cost)
  self.tokens = self.tokens + (now - self.seen) * self.rate
  self.seen = now
  if self.tokens > self.capacity then self.tokens = self.capacity end
  local stats = self.stats
  if self.tokens < cost then
    stats.refused = stats.refused + 1
    return false
  end
  self.tokens = self.tokens - cost
  stats.admitted = stats.admitted + 1
  return true
end

function run(n)
  local spent = 0
  for now = 0, n - 1 do
    local cost = now % 9
    if limiter:admit(now, cost) then spent = spent + cost end
  end
  return spent + limiter.stats.admitted * 2 + limiter.stats.refused
end
