if vim.b.did_ftplugin then
  return
end
vim.b.did_ftplugin = true

require('sif.buffer').set_up(vim.api.nvim_get_current_buf())
vim.b.undo_ftplugin = [[call v:lua.require'sif.buffer'.tear_down(bufnr())]]
