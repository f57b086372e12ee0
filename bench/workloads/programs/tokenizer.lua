local function is_digit(c) return c >= '0' and c <= '9' end
local function is_letter(c) return c >= 'a' and c <= 'z' or c == '_' end

local function tokens(text)
  local found, at = {}, 1
  while at <= #text do
    local start, c = at, text:sub(at, at)
    at = at + 1
    if is_letter(c) then
      while at <= #text and (is_letter(text:sub(at, at)) or is_digit(text:sub(at, at))) do at = at + 1 end
      found[#found + 1] = { 'name', text:sub(start, at - 1) }
    elseif is_digit(c) then
      while at <= #text and is_digit(text:sub(at, at)) do at = at + 1 end
      found[#found + 1] = { 'number', text:sub(start, at - 1) }
    elseif c ~= ' ' then
      found[#found + 1] = { 'sign', c }
    end
  end
  return found
end

local function run(n)
  local total = 0
  for i = 0, n - 1 do
    for _, token in ipairs(tokens('net_' .. i .. ' = (price * ' .. i % 97 .. ' + fee2) / 100 - rebate;')) do
      total = total + (token[1] == 'name' and #token[2] or 1)
    end
  end
  return total
end
