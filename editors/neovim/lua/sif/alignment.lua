--- Puts a card into its columns when the cursor leaves it, and removes the empty line that Enter opened after it.
local server = require('sif.server')

local M = {}

-- Marks follow their lines through edits.
local typed_lines = vim.api.nvim_create_namespace('sif.typed')
local opened_lines = vim.api.nvim_create_namespace('sif.opened')

---@return integer
local function cursor_line()
  return vim.fn.line('.') - 1
end

---@param line integer
---@return boolean
local function is_blank(line)
  return vim.trim(vim.fn.getline(line + 1)) == ''
end

---@param namespace integer
local function mark_cursor_line(namespace)
  local line = cursor_line()
  if #vim.api.nvim_buf_get_extmarks(0, namespace, { line, 0 }, { line, -1 }, { limit = 1 }) == 0 then
    vim.api.nvim_buf_set_extmark(0, namespace, line, 0, { right_gravity = false })
  end
end

--- Unmarks all lines but one, and gives them from the last up.
---@param namespace integer
---@param kept integer?
---@return integer[]
local function take_lines(namespace, kept)
  local lines = {}
  for _, mark in ipairs(vim.api.nvim_buf_get_extmarks(0, namespace, -1, 0, {})) do
    if mark[2] ~= kept then
      vim.api.nvim_buf_del_extmark(0, namespace, mark[1])
      table.insert(lines, mark[2])
    end
  end
  return lines
end

---@param line integer
local function align(line)
  local edits, encoding = server.ask_at_cursor('sif/alignCard', { position = { line = line, character = 0 } })
  vim.lsp.util.apply_text_edits(edits or {}, vim.api.nvim_get_current_buf(), encoding)
end

function M.on_typing()
  mark_cursor_line(typed_lines)
end

function M.after_enter()
  local above = cursor_line() - 1
  local was_typed = vim.list_contains(take_lines(opened_lines), above)
  for _, line in ipairs(take_lines(typed_lines, cursor_line())) do
    was_typed = was_typed or line == above
    if line ~= above then
      align(line)
    end
  end
  align(above)
  if was_typed then
    mark_cursor_line(opened_lines)
  end
end

---@param is_done boolean whether Insert mode has ended, so that the cursor's own line counts as left
function M.on_leaving(is_done)
  local kept = not is_done and cursor_line() or nil
  vim.tbl_map(align, take_lines(typed_lines, kept))
  for _, line in ipairs(take_lines(opened_lines, kept)) do
    if is_blank(line) then
      vim.api.nvim_buf_set_lines(0, line, line + 1, true, {})
    end
  end
end

return M
