---@type vim.lsp.Config
return {
  cmd = { 'sif-lsp', '--stdio' },
  filetypes = { 'cutest-sif', 'lancelot-spec' },
  root_markers = { 'sif.toml', '.git' },
  init_options = { previewView = true },
  capabilities = { workspace = { codeLens = { refreshSupport = true } } },
  handlers = {
    ['sif/preview'] = function(_, preview, context)
      require('sif.preview').update(preview, context.client_id)
    end,
    ['workspace/codeLens/refresh'] = function(_, _, context)
      vim.tbl_map(require('sif.lenses').refresh, vim.lsp.get_buffers_by_client_id(context.client_id))
      return vim.NIL
    end,
  },
}
