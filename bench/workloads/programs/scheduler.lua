local function earlier(a, b) return a.due < b.due or a.due == b.due and a.number < b.number end

local function sink(heap, at)
  local job = heap[at]
  while true do
    local child = 2 * at
    if child > #heap then break end
    if child + 1 <= #heap and earlier(heap[child + 1], heap[child]) then child = child + 1 end
    if not earlier(heap[child], job) then break end
    heap[at] = heap[child]
    at = child
  end
  heap[at] = job
end

local function run(n)
  local heap, late = {}, 0
  for number = 0, 499 do heap[#heap + 1] = { number = number, due = number, period = 7 + number * 13 % 900, runs = 0 } end
  for turn = 0, n - 1 do
    local job = heap[1]
    late = late + math.max(turn % 1000 - job.due % 1000, 0)
    job.runs = job.runs + 1
    job.due = job.due + job.period
    sink(heap, 1)
  end
  return late + heap[1].runs
end
