-- The installed plugin with the real server. editors/test.sh runs this, and gives the checkout's folder.
local harness = dofile(vim.fs.joinpath(vim.fs.dirname(arg[0]), 'harness.lua'))
local test = harness.test

local LINE = 'vim.api.nvim_get_current_line()'
local MESSAGES = 'vim.fn.execute("messages")'
local LENSES = [[vim.iter(vim.lsp.codelens.get(vim.lsp.codelens.enable and { bufnr = 0 } or 0))
  :map(function(found) return (found.lens or found).command.title end):join('|')]]
local OBJECTIVE = ('vim.fn.round(tonumber(%s:match("Converged: objective (%%S+)") or 0) * 1e4) / 1e4'):format(
  LENSES
)
local FINDINGS = [[vim.tbl_map(function(found) return { found.lnum + 1, found.code:match('^%a+') } end,
  vim.diagnostic.get(0))]]
local SECOND_WINDOW = [[table.concat(vim.fn.getbufline(vim.fn.winbufnr(2), 1, '$'), '\n')]]

local function fixture(name)
  return vim.fn.readfile(vim.fs.joinpath(arg[1], 'editors/fixtures', name))
end

local function open_ball(editor)
  editor:open('BALL.SIF', fixture('BALL.SIF'))
  editor:expect(LENSES, 'Expand: 4 cards')
end

-- Answers Neovim's next menu with its first choice.
local function choose_first(editor)
  editor:lua('vim.ui.select = function(items, _, choose) choose(items[1], 1) end')
end

test('an example opens without findings, and runs', function(editor)
  editor:open('CHAIN.SIF', vim.fn.readfile(vim.fs.joinpath(arg[1], 'examples/CHAIN.SIF')))
  editor:expect(LENSES, 'Expand: ')
  editor:type(':SifRun<CR>')
  editor:expect(MESSAGES, 'CHAIN: Converged')
  editor:expect(FINDINGS, {})
end)

test('a column slip is shown and fixed', function(editor)
  open_ball(editor)
  editor:type('24Gf2X')
  editor:expect(FINDINGS, { { 24, 'column' } })
  choose_first(editor)
  editor:type('gra')
  editor:expect(FINDINGS, {})
  editor:expect(LINE, '    RHS       BALL      26.25')
end)

test('a wrong derivative is shown and fixed', function(editor)
  open_ball(editor)
  editor:type('50Gf2r3')
  editor:expect(FINDINGS, { { 50, 'derivative' } })
  choose_first(editor)
  editor:type('gra')
  editor:expect(FINDINGS, {})
end)

test('a preview opens beside its loop, follows edits and leads back', function(editor)
  open_ball(editor)
  editor:type('34G:SifExpand<CR>')
  editor:expect(SECOND_WINDOW, 'E4        V                        X4')
  editor:type('6Gf4r5')
  editor:expect(SECOND_WINDOW, 'E5        V                        X5')
  editor:type('<C-w>l/X5<CR>')
  editor:expect('{ vim.fn.winnr(), vim.bo.modifiable }', { 2, false })
  editor:type('<CR>')
  editor:expect('{ vim.fn.winnr(), vim.fn.line(".") }', { 1, 35 })
end)

test('a solution can be read, and follows the next run of the unsaved text', function(editor)
  open_ball(editor)
  choose_first(editor)
  editor:type('gggrx')
  editor:expect(OBJECTIVE, -28)
  editor:expect(MESSAGES, 'BALL: Converged')
  editor:type(':SifResult<CR>')
  editor:expect('vim.fn.expand("%:p")', 'BALL.out/SOLUTION.d')
  editor:expect('vim.fn.getline(vim.fn.search("X4"))', '3.50000E+00')
  editor:type('<C-w>h27Gf3C1.0<Esc>:SifRun<CR>')
  editor:expect(SECOND_WINDOW, '-1.00000E+01')
end)

test('a problem with an error is not run, and the error is named', function(editor)
  open_ball(editor)
  editor:type('30GfScwCUBE  <Esc>:SifRun<CR>')
  editor:expect(LENSES, 'SQUARE`')
  editor:expect(MESSAGES, 'SQUARE`')
end)

test('Tab and Shift-Tab move between the fields that a card uses', function(editor)
  open_ball(editor)
  editor:type('8Godo<Tab>J<Tab>1<Tab>N')
  editor:expect(LINE, ' DO J         1                        N')
  editor:type('<S-Tab><S-Tab>')
  editor:expect('vim.fn.col(".")', 15)
end)

test('Tab takes a chosen completion, and passes an open menu by', function(editor)
  open_ball(editor)
  editor:lua('vim.o.completeopt = "menuone,noselect"')
  editor:type('40GoXE<Tab>BA<C-x><C-o>')
  editor:expect('vim.fn.pumvisible()', 1)
  editor:type('<C-n><Tab><Tab>')
  editor:expect('{ vim.fn.getline("."), vim.fn.col(".") }', { ' XE BALL      ', 15 })
  editor:type('E<C-x><C-o>')
  editor:expect('vim.fn.pumvisible()', 1)
  editor:type('1<Tab>2.0')
  editor:expect(LINE, ' XE BALL      E1        2.0')
end)

test('Enter puts a card into its columns', function(editor)
  open_ball(editor)
  editor:type('27GoLO BOX X1 0.5<CR>')
  editor:expect('vim.fn.getline(28)', ' LO BOX       X1        0.5')
  editor:expect('{ vim.fn.line("."), vim.fn.col(".") }', { 29, 1 })
end)

test('a card is aligned when it is left with Down or Esc, and Enter leaves no empty line', function(editor)
  open_ball(editor)
  editor:type('26GoLO BOX X1 0.5<Down>')
  editor:expect('vim.fn.getline(27)', ' LO BOX       X1        0.5')
  editor:type('<Esc>oLO BOX X2 0.5<CR><Esc>')
  editor:expect('vim.fn.getline(29, 31)', { ' LO BOX       X2        0.5', '', 'ELEMENT TYPE' })
  editor:type('8GoRE PI 3.14159265358979<Esc>')
  editor:expect(MESSAGES, 'rounded to 3.1415926536')
end)

test('the size lens takes a typed size', function(editor)
  open_ball(editor)
  editor:lua('vim.ui.input = function(_, answer) answer("9") end')
  editor:type('6Ggrx')
  editor:expect(LENSES, 'Expand: 9 cards')
end)

test(':SifDerivatives makes the derivatives follow the function', function(editor)
  open_ball(editor)
  editor:type('49GA * V<Esc>')
  editor:expect(FINDINGS, { { 50, 'derivative' }, { 51, 'derivative' } })
  editor:type(':SifDerivatives<CR>')
  editor:expect(FINDINGS, {})
end)

test('gc comments in column 1', function(editor)
  open_ball(editor)
  editor:type('26Ggcj')
  editor:expect('vim.fn.getline(26, 27)', { '*BOUNDS', "*UP BOX       'DEFAULT' 3.5" })
  editor:type('gcj')
  editor:expect('vim.fn.getline(1, "$")', fixture('BALL.SIF'))
end)

test('files are told apart by their content', function(editor)
  editor:open('heat.sif', fixture('heat.sif'))
  editor:expect('{ vim.bo.filetype }', { '' })
  editor:open('ball.sif', fixture('BALL.SIF'))
  editor:expect('{ vim.bo.filetype, vim.fn.exists(":SifRun") }', { 'cutest-sif', 2 })
  editor:type(':set filetype=text<CR>')
  editor:expect('{ vim.wo.colorcolumn, vim.fn.exists(":SifRun") }', { '', 0 })
end)

test('a spec file is checked', function(editor)
  editor:open('SPEC.SPC', { 'BEGIN', '  NO-SUCH-KEYWORD', 'END' })
  editor:expect(FINDINGS, { { 2, 'spec' } })
end)

test(':checkhealth finds the server, or says how to install it', function(editor)
  local report = [[table.concat(vim.fn.getline(1, '$'), '\n')]]
  editor:type(':checkhealth sif<CR>')
  editor:expect(report, 'OK sif-lsp')
  editor:lua([[vim.lsp.config('sif', { cmd = { 'no-such-server' } })]])
  editor:type(':checkhealth sif<CR>')
  editor:expect(report, 'cargo install')
end)

harness.finish()
