--- Keeps the inlay hints in step with a solve, which changes them and not the text.
local M = {}

--- Neovim's own handler keeps the old hints on show if the screen is drawn before the new ones arrive.
---@type lsp.Handler
function M.refresh_all(_, _, context)
  local client = vim.lsp.get_client_by_id(context.client_id)
  for buffer in pairs(client and client.attached_buffers or {}) do
    if vim.lsp.inlay_hint.is_enabled({ bufnr = buffer }) then
      vim.lsp.inlay_hint.enable(false, { bufnr = buffer })
      vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
    end
  end
  return vim.NIL
end

return M
