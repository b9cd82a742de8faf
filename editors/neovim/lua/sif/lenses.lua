--- Keeps the code lenses up to date. Neovim does that itself from 0.12 on, and 0.11 leaves it to its user.
local server = require('sif.server')

local M = {}

M.needs_refreshing = vim.lsp.codelens.enable == nil

--- `vim.lsp.codelens.refresh` drops a request while another is under way, which would leave a stale lens.
---@param buffer integer
function M.refresh(buffer)
  local client = server.client(buffer)
  if client and M.needs_refreshing then
    local params = { textDocument = vim.lsp.util.make_text_document_params(buffer) }
    client:request('textDocument/codeLens', params, vim.lsp.codelens.on_codelens, buffer)
  end
end

---@param buffer integer
function M.enable(buffer)
  if M.needs_refreshing then
    M.refresh(buffer)
  else
    vim.lsp.codelens.enable(true, { bufnr = buffer })
  end
end

--- Handles the request `workspace/codeLens/refresh`.
---@type lsp.Handler
function M.refresh_all(_, _, context)
  local client = vim.lsp.get_client_by_id(context.client_id)
  for buffer in pairs(client and client.attached_buffers or {}) do
    M.refresh(buffer)
    -- Once a buffer has been edited, Neovim 0.12.2 ignores this request. Enabling the lenses afresh fetches them.
    if not M.needs_refreshing and vim.lsp.codelens.is_enabled({ bufnr = buffer }) then
      vim.lsp.codelens.enable(false, { bufnr = buffer })
      vim.lsp.codelens.enable(true, { bufnr = buffer })
    end
  end
  return vim.NIL
end

return M
