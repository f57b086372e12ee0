-- An editing session. Neovim converts the positions itself, so the byte columns here check the server's.
local function expect(what, got, want)
  assert(vim.deep_equal(got, want), what .. ': got ' .. vim.inspect(got) .. ', want ' .. vim.inspect(want))
end

local function await(what, done)
  assert(vim.wait(30000, done, 10), 'timed out waiting for ' .. what)
end

local function request(method, line, column, more)
  vim.api.nvim_win_set_cursor(0, { line, column })
  local params = vim.tbl_extend('force', vim.lsp.util.make_position_params(0, 'utf-16'), more or {})
  params.options = { tabSize = 4, insertSpaces = true }
  local _, response = next(vim.lsp.buf_request_sync(0, 'textDocument/' .. method, params, 30000))
  return response.result, response.error or response.err
end

local function action(title, line)
  local range = { start = { line = line - 1, character = 0 }, ['end'] = { line = line, character = 0 } }
  for _, offered in ipairs(request('codeAction', line, 0, { range = range, context = { diagnostics = {} } })) do
    if offered.title == title then
      return vim.lsp.util.apply_workspace_edit(offered.edit, 'utf-16')
    end
  end
  error('no action is called ' .. title)
end

local function refactor()
  vim.fn.writefile({ '// stof: strict', '#[type]', 'Item: { dec price, int count: 1 }', 'fn cost(item: Item, tax: dec) -> dec item.price * tax' }, 'shop.stof')
  vim.fn.writefile({ "import './shop'", 'Item tea: { price: 2dec }', 'total: self.cost(self.tea, self.tea.prcie)' }, 'order.stof')
  vim.cmd('edit order.stof')
  await('a misspelt field', function() return #vim.diagnostic.get(0) > 0 end)
  action('Add `// stof: strict`', 1)
  action('Write `price`', 4)
  await('the repair', function() return #vim.diagnostic.get(0) == 0 end)

  local help = request('signatureHelp', 4, 28)
  expect('signature', help.signatures[1].parameters[help.activeParameter + 1].label, 'tax: dec')
  expect('references', #request('references', 3, 13, { context = { includeDeclaration = true } }), 4)
  local _, response = next(vim.lsp.buf_request_sync(0, 'workspace/symbol', { query = 'cst' }, 30000))
  expect('symbols', vim.tbl_map(function(s) return s.name end, response.result), { 'cost' })

  local _, refusal = request('rename', 3, 13, { newName = 'count' })
  expect('refusal', refusal.message:match('`count` already'), '`count` already')
  vim.lsp.util.apply_workspace_edit(request('rename', 3, 13, { newName = 'each' }), 'utf-16')
  vim.cmd('silent wall')
  expect('renamed here', vim.fn.readfile('order.stof'),
    { '// stof: strict', "import './shop'", 'Item tea: { each: 2dec }', 'total: self.cost(self.tea, self.tea.each)' })
  expect('renamed there', vim.fn.readfile('shop.stof')[4], 'fn cost(item: Item, tax: dec) -> dec item.each * tax')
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

  refactor()

  vim.cmd('edit new.asda')
  vim.api.nvim_buf_set_lines(0, 0, -1, false, { 'print(1)' })
  await('a type error', function() return #vim.diagnostic.get(0) == 1 end)
end

local ok, failure = pcall(session)
io.stdout:write(ok and 'all is well' or failure, '\n')
vim.cmd(ok and 'qall!' or 'cquit!')
