-- Drives a second Neovim as a user would: by its keys, with a real event loop.
local M = {}

-- Generous, for a slow machine. Only a test that fails waits this long.
local PATIENCE_MS = tonumber(vim.env.PATIENCE_MS) or 60000

local Editor = {}
Editor.__index = Editor

function Editor.start(folder)
  local command = { vim.v.progpath, '--embed', '--headless', '-n', '-i', 'NONE' }
  local editor = setmetatable({ folder = folder }, Editor)
  local function on_exit(_, status)
    editor.status = status
  end
  editor.channel = vim.fn.jobstart(command, { rpc = true, cwd = folder, on_exit = on_exit })
  editor:lua('vim.o.columns, vim.o.lines = 400, 100')
  return editor
end

function Editor:lua(code, ...)
  return vim.rpcrequest(self.channel, 'nvim_exec_lua', code, { ... })
end

function Editor:type(keys)
  vim.rpcrequest(self.channel, 'nvim_input', keys)
end

-- Waits until the Lua expression, as text, holds `wanted`; or equals it, if that is no string.
function Editor:expect(expression, wanted)
  local value
  local is_met = vim.wait(PATIENCE_MS, function()
    -- At a prompt Neovim answers nothing else.
    if vim.rpcrequest(self.channel, 'nvim_get_mode').blocking then
      return false
    end
    value = self:lua('return ' .. expression)
    if type(wanted) == 'string' then
      return type(value) == 'string' and value:find(wanted, 1, true) ~= nil
    end
    return vim.deep_equal(value, wanted)
  end, 20)
  if not is_met then
    error(('%s\nshould have %s, but is %s'):format(expression, vim.inspect(wanted), vim.inspect(value)), 2)
  end
end

-- An error in a callback, or the use of something deprecated, shows only as a message.
function Editor:expect_no_error()
  local messages = self:lua('return vim.fn.execute("messages")')
  assert(not messages:find('deprecated') and not messages:find('stack traceback'), messages)
end

-- Writes a file, and opens it.
function Editor:open(name, lines)
  vim.fn.writefile(lines, vim.fs.joinpath(self.folder, name))
  self:lua('vim.cmd.edit(vim.fn.fnameescape(...))', name)
end

-- Returns the exit status, or nil if Neovim had to be stopped.
function Editor:quit()
  -- It may be gone before it answers.
  pcall(self.type, self, '<Esc><C-\\><C-n>:qall!<CR>')
  vim.wait(PATIENCE_MS, function()
    return self.status ~= nil
  end, 20)
  vim.fn.jobstop(self.channel)
  return self.status
end

local passed, failed = 0, 0

-- Runs `body` with a new editor in an empty folder. The variable ONLY, a pattern, chooses tests by name.
function M.test(name, body)
  if not name:find(vim.env.ONLY or '') then
    return
  end
  local folder = vim.fn.tempname() .. ' with blanks'
  vim.fn.mkdir(folder)
  local editor = Editor.start(folder)
  local is_passed, failure = pcall(body, editor)
  if is_passed then
    is_passed, failure = pcall(editor.expect_no_error, editor)
  end
  local status = editor:quit()
  if status ~= 0 then
    is_passed, failure = false, ('%s\nNeovim ended with status %s'):format(failure or '', status)
  end
  passed, failed = passed + (is_passed and 1 or 0), failed + (is_passed and 0 or 1)
  io.write(is_passed and ('ok      %s\n'):format(name) or ('FAILED  %s\n%s\n'):format(name, failure))
end

function M.finish()
  io.write(('Neovim %s: %d passed, %d failed\n'):format(vim.version(), passed, failed))
  vim.cmd.cquit({ count = failed == 0 and 0 or 1 })
end

return M
