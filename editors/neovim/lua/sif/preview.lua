--- Shows the server's loop expansions and formulas in read-only buffers beside their source.
local server = require('sif.server')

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
  local window, is_formulas = vim.api.nvim_open_win(buffer, false, { split = 'right' }), vim.endswith(preview.uri, '.txt')
  vim.bo[buffer].filetype = is_formulas and 'text' or 'cutest-sif'
  if is_formulas then
    local options = vim.wo[window][0]
    options.colorcolumn, options.wrap, options.linebreak, options.breakindent = '', true, true, true
  end
  vim.keymap.set('n', '<CR>', go_to_source, { buffer = buffer, desc = 'Go to the card that made this line' })
  vim.keymap.set('n', 'q', '<Cmd>close<CR>', { buffer = buffer, desc = 'Close the preview' })
  vim.lsp.buf_attach_client(buffer, client_id)
  return buffer
end

--- Hands the open previews to a server, which after a restart takes them over.
---@param client_id integer
function M.attach_all(client_id)
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    local is_preview = vim.startswith(vim.api.nvim_buf_get_name(buffer), 'sif-preview://')
    if is_preview and not server.client(buffer) then
      vim.lsp.buf_attach_client(buffer, client_id)
    end
  end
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
