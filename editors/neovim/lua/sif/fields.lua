--- Typing into the fields of a card. The server knows where they are.
local server = require('sif.server')

local M = {}

---@return boolean
local function is_completion_chosen()
  return vim.fn.pumvisible() == 1 and vim.fn.complete_info({ 'selected' }).selected >= 0
end

--- Moves the cursor to the next or the previous field. Where there are none, the key does what it always does.
---@param backward boolean
function M.move(backward)
  ---@type { edits: lsp.TextEdit[], position: lsp.Position }?, string
  local target, encoding = server.ask_at_cursor('sif/nextField', { backward = backward })
  if not target then
    vim.api.nvim_feedkeys(backward and '' or '\t', 'in', false)
    return
  end
  vim.lsp.util.apply_text_edits(target.edits, vim.api.nvim_get_current_buf(), encoding)
  local column =
    vim.str_byteindex(vim.api.nvim_get_current_line(), encoding, target.position.character, false)
  vim.api.nvim_win_set_cursor(0, { target.position.line + 1, column })
end

--- What Tab or Shift-Tab stands for: a completion menu and a snippet come before the fields.
---@param backward boolean
---@return string keys
function M.tab_keys(backward)
  local direction = backward and -1 or 1
  if is_completion_chosen() then
    return backward and '<C-p>' or '<C-y>'
  elseif vim.snippet.active({ direction = direction }) then
    return ('<Cmd>lua vim.snippet.jump(%d)<CR>'):format(direction)
  end
  return ("<Cmd>lua require('sif.fields').move(%s)<CR>"):format(backward)
end

--- What Enter stands for.
---@return string keys
function M.enter_keys()
  if is_completion_chosen() then
    return '<C-y>'
  end
  local is_after_formula = vim.api.nvim_get_current_line():sub(1, vim.fn.col('.') - 1):find('^%*>.*%S')
  return ("<CR>%s<Cmd>lua require('sif.alignment').after_enter()<CR>"):format(is_after_formula and '*> ' or '')
end

return M
