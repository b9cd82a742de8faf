--- Shows the server's loop expansions and formulas in read-only buffers beside their source.
local M = {}

---@class sif.Preview
---@field uri string
---@field source string
---@field text string
---@field show boolean whether the user has just asked for it

---@param buffer integer
---@param text string
local function fill(buffer, text)
  vim.bo[buffer].modifiable = true
  vim.api.nvim_buf_set_lines(buffer, 0, -1, true, vim.split(text:gsub('\r?\n$', ''), '\r?\n'))
  vim.bo[buffer].modifiable = false
end

local function go_to_source()
  vim.lsp.buf.definition({ reuse_win = true })
end

---@param preview sif.Preview
---@param client_id integer
---@return integer buffer
local function create(preview, client_id)
  local buffer = vim.api.nvim_create_buf(false, true)
  vim.api.nvim_buf_set_name(buffer, preview.uri)
  vim.bo[buffer].bufhidden = 'wipe'
  fill(buffer, preview.text)
  vim.api.nvim_open_win(buffer, false, { split = 'right' })
  vim.bo[buffer].filetype = vim.endswith(preview.uri, '.txt') and 'text' or 'cutest-sif'
  vim.keymap.set('n', '<CR>', go_to_source, { buffer = buffer, desc = 'Go to the card that made this line' })
  vim.keymap.set('n', 'q', '<Cmd>close<CR>', { buffer = buffer, desc = 'Close the preview' })
  vim.lsp.buf_attach_client(buffer, client_id)
  return buffer
end

--- Handles the notification `sif/preview`.
---@param preview sif.Preview
---@param client_id integer
function M.update(preview, client_id)
  local buffer = vim.iter(vim.api.nvim_list_bufs()):find(function(candidate)
    return vim.api.nvim_buf_get_name(candidate) == preview.uri
  end)
  if buffer then
    fill(buffer, preview.text)
  elseif preview.show then
    buffer = create(preview, client_id)
  end
  -- It may be open on another tab page only.
  if preview.show and vim.fn.bufwinid(buffer) == -1 then
    vim.api.nvim_open_win(buffer, false, { split = 'right' })
  end
end

return M
