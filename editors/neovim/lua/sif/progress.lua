--- Shows a running solve on the command line. Neovim 0.11 collects progress, but shows none.
local M = {}

--- Handles the event `LspProgress`.
---@param event { data: { client_id: integer, params: lsp.ProgressParams } }
function M.show(event)
  local client = vim.lsp.get_client_by_id(event.data.client_id)
  local progress = event.data.params.value
  -- In other modes the command line is in use.
  if client and client.name == 'sif' and progress.kind ~= 'end' and vim.fn.mode() == 'n' then
    local text = ('%s: %s'):format(progress.title, progress.message or 'starting')
    vim.api.nvim_echo({ { vim.fn.strcharpart(text, 0, vim.v.echospace) } }, false, {})
  end
end

return M
