-- An editing session. Neovim converts the positions itself, so the byte columns here check the server's.
local function expect(what, got, want)
  assert(vim.deep_equal(got, want), what .. ': got ' .. vim.inspect(got) .. ', want ' .. vim.inspect(want))
end

local function await(what, done)
  assert(vim.wait(30000, done, 10), 'timed out waiting for ' .. what)
end

local function request(method, line, column)
  vim.api.nvim_win_set_cursor(0, { line, column })
  local params = vim.lsp.util.make_position_params(0, 'utf-16')
  params.options = { tabSize = 4, insertSpaces = true }
  local _, response = next(vim.lsp.buf_request_sync(0, 'textDocument/' .. method, params, 30000))
  return response.result
end

local function session()
  vim.fn.writefile({ '/// Doubles it.', 'fn twice(n: int): int { return 2 * n; }' }, 'lib.stof')
  local line = "x: '🧵🧵' + self.twise(2)"
  vim.fn.writefile({ "import './lib';\r", line .. '\r', 'y:1\r' }, 'main.stof')
  vim.cmd('edit main.stof')

  await('a diagnostic', function() return #vim.diagnostic.get(0) == 1 end)
  local found, column = vim.diagnostic.get(0)[1], line:find('twise') - 1
  expect('diagnostic', { found.lnum, found.col, found.end_col }, { 1, column, column + 5 })

  vim.api.nvim_buf_set_text(0, 1, column + 3, 1, column + 4, { 'c' })
  await('the repair', function() return #vim.diagnostic.get(0) == 0 end)

  expect('hover', request('hover', 2, column).contents.value, '```stof\nfn twice(n: int): int\n```\n\nDoubles it.')
  local place = request('definition', 2, column)[1]
  expect('definition', { vim.fn.fnamemodify(vim.uri_to_fname(place.uri), ':t'), place.range.start }, { 'lib.stof', { line = 1, character = 3 } })
  expect('outline', vim.tbl_map(function(s) return s.name end, request('documentSymbol', 1, 0)), { 'x', 'y' })
  local labels = vim.tbl_map(function(item) return item.label end, request('completion', 2, column).items)
  expect('completion', vim.tbl_contains(labels, 'twice'), true)

  vim.lsp.util.apply_text_edits(request('formatting', 1, 0), vim.api.nvim_get_current_buf(), 'utf-16')
  vim.cmd('silent write')
  expect('formatting', vim.fn.readfile('main.stof', 'b'), { "import './lib';\r", "x: '🧵🧵' + self.twice(2)\r", 'y: 1\r', '' })

  vim.cmd('edit new.asda')
  vim.api.nvim_buf_set_lines(0, 0, -1, false, { 'print(1)' })
  await('a type error', function() return #vim.diagnostic.get(0) == 1 end)
end

local ok, failure = pcall(session)
io.stdout:write(ok and 'all is well' or failure, '\n')
vim.cmd(ok and 'qall!' or 'cquit!')
