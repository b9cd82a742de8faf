-- Real Helix with the real server, driven by its keys in a terminal of Neovim's. editors/test.sh runs this.
local root, helix = arg[1], arg[2]
local PATIENCE_MS = 60000

-- Helix leaves these characters unescaped in its URIs.
local folder = vim.fn.tempname() .. ' [a]|^'
vim.fn.mkdir(folder .. '/.git', 'p')
local path = folder .. '/BALL.SIF'
local ball = vim.fn.readfile(root .. '/editors/fixtures/BALL.SIF')
local slipped = vim.deepcopy(ball)
slipped[24] = slipped[24]:gsub(' 26', '26')
vim.fn.writefile(slipped, path)

vim.o.columns, vim.o.lines = 200, 70
local terminal = vim.fn.jobstart({ helix, 'BALL.SIF' }, { term = true, cwd = folder, width = 200, height = 68 })

local function screen()
  return table.concat(vim.fn.getline(1, '$'), '\n')
end

local function wait_until(is_met, what)
  if not vim.wait(PATIENCE_MS, is_met, 50) then
    error(('Helix does not show %s:\n%s'):format(what, screen()))
  end
end

local function press(keys, shown)
  vim.fn.chansend(terminal, keys)
  wait_until(function()
    return screen():find(shown, 1, true) ~= nil
  end, shown)
end

-- Takes the code action of that title from the menu, whose first entry is `first`.
local function act(first, title, shown)
  press(' a', title)
  local function line_of(text)
    return #vim.split(screen():sub(1, screen():find(text, 1, true)), '\n')
  end
  press(('\t'):rep(line_of(title) - line_of(first)) .. '\r', shown)
end

press('', '●')
press(']d', 'column-early')
act('Realign', 'Realign', ball[24])
press(':write\r', "' written")
assert(vim.deep_equal(vim.fn.readfile(path), ball), 'the fix gives another file:\n' .. screen())
press('12ggllll k', '4 variables')
act('Add the formulas', '▶ Run', 'Converged: objective -2')
assert(vim.fn.filereadable(folder .. '/BALL.out/SOLUTION.d') == 1, 'Run has written no solution')
act('Add the formulas', 'Expand this', '    X4')
vim.fn.jobstop(terminal)
io.write('Helix: a finding, its fix, hover, Run and Expand pass\n')
