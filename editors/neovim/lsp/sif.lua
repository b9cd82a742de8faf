local lenses = require('sif.lenses')
local preview = require('sif.preview')
local solve = require('sif.solve')

---@param receive fun(params: table, client_id: integer)
---@return lsp.Handler
local function notify(receive)
  return function(_, params, context)
    receive(params, context.client_id)
  end
end

---@type vim.lsp.Config
return {
  cmd = { 'sif-lsp', '--stdio' },
  filetypes = { 'cutest-sif', 'lancelot-spec' },
  root_markers = { 'sif.toml', '.git' },
  init_options = { previewView = true, resultsView = true },
  capabilities = { workspace = { codeLens = { refreshSupport = true } } },
  handlers = {
    ['sif/preview'] = notify(preview.update),
    ['sif/solveStarted'] = notify(solve.start),
    ['sif/solveProgress'] = notify(solve.advance),
    ['sif/solveResult'] = notify(solve.finish),
    ['workspace/codeLens/refresh'] = function(_, _, context)
      vim.tbl_map(lenses.refresh, vim.lsp.get_buffers_by_client_id(context.client_id))
      return vim.NIL
    end,
  },
}
