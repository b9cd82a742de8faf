if vim.g.loaded_sif then
  return
end
vim.g.loaded_sif = true

if vim.fn.has('nvim-0.11') == 1 then
  vim.lsp.enable('sif')
  vim.api.nvim_create_autocmd({ 'BufReadPost', 'BufWritePost' }, {
    group = vim.api.nvim_create_augroup('sif.models', {}),
    pattern = { '*.mod', '*.MOD' },
    callback = function(event)
      -- Setting the filetype detaches the servers that do not list it, so wait for that.
      vim.schedule(function()
        require('sif.model').attach(event.buf)
      end)
    end,
  })
end
