if vim.g.loaded_sif then
  return
end
vim.g.loaded_sif = true

if vim.fn.has('nvim-0.11') == 1 then
  vim.lsp.enable('sif')
end
