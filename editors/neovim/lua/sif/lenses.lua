--- Keeps the code lenses up to date, which Neovim 0.11 leaves to its user.
local server = require('sif.server')

local M = {}

--- `vim.lsp.codelens.refresh` drops a request while another is under way, which would leave a stale lens.
---@param buffer integer
function M.refresh(buffer)
  local client = server.client(buffer)
  if client then
    local params = { textDocument = vim.lsp.util.make_text_document_params(buffer) }
    client:request('textDocument/codeLens', params, vim.lsp.codelens.on_codelens, buffer)
  end
end

return M
