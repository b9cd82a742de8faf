--- Models in AMPL's notation. They keep whatever filetype they have, since other programs use `.mod` too.
local server = require('sif.server')

local M = {}

local LINES_TO_READ = 400

---@param line string
---@return boolean
local function is_declaration(line)
  return vim.list_contains({ 'var', 'param', 'set' }, line:match('^%s*(%l+)%s'))
end

--- Starts the server for a buffer that may be a model. The server has the last word on that.
---@param buffer integer
function M.attach(buffer)
  if not vim.api.nvim_buf_is_loaded(buffer) or server.client(buffer) then
    return
  end
  if vim.iter(vim.api.nvim_buf_get_lines(buffer, 0, LINES_TO_READ, false)):any(is_declaration) then
    if not vim.b[buffer].sif_is_model then
      vim.b[buffer].sif_is_model = true
      require('sif.buffer').connect(buffer)
    end
    local config = vim.lsp.config.sif
    vim.lsp.start(vim.tbl_extend('keep', config, { root_dir = vim.fs.root(buffer, config.root_markers) }), { bufnr = buffer })
  end
end

return M
