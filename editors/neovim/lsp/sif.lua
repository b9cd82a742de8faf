local hints = require('sif.hints')
local lenses = require('sif.lenses')
local preview = require('sif.preview')
local result = require('sif.result')
local server = require('sif.server')
local sizes = require('sif.sizes')
local solve = require('sif.solve')

---@param receive fun(params: table, client_id: integer)
---@return lsp.Handler
local function notify(receive)
  return function(_, params, context)
    receive(server.without_nulls(params), context.client_id)
  end
end

---@type vim.lsp.Config
return {
  cmd = { 'sif-lsp', '--stdio' },
  filetypes = { 'cutest-sif', 'lancelot-spec' },
  root_markers = { 'sif.toml', '.git' },
  init_options = { previewView = true, resultsView = true, valueInput = true, monospaceDiagnostics = true },
  commands = { ['sif.setParameter'] = sizes.choose },
  capabilities = { workspace = { codeLens = { refreshSupport = true } } },
  handlers = {
    ['sif/preview'] = notify(preview.update),
    ['sif/solveStarted'] = notify(solve.start),
    ['sif/solveProgress'] = notify(solve.advance),
    ['sif/solveResult'] = notify(solve.finish),
    ['sif/resultState'] = notify(result.restate),
    ['workspace/inlayHint/refresh'] = hints.refresh_all,
    ['workspace/codeLens/refresh'] = lenses.refresh_all,
  },
}
