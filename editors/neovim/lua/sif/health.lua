--- `:checkhealth sif`
local M = {}

local HOW_TO_INSTALL = {
  'Run `cargo install --path .` in a checkout of sif-tools.',
  "Or give its place: vim.lsp.config('sif', { cmd = { '/path/to/sif-lsp' } })",
}

---@param program string
local function check_program(program)
  local path = vim.fn.exepath(program)
  if path == '' then
    vim.health.error(('The server `%s` is not found'):format(program), HOW_TO_INSTALL)
    return
  end
  local answer = vim.system({ path, '--version' }, { text = true }):wait(10000)
  if answer.code == 0 then
    vim.health.ok(('%s at %s'):format(vim.trim(answer.stdout), path))
  else
    vim.health.error(('`%s --version` fails: %s'):format(path, vim.trim(answer.stderr)), HOW_TO_INSTALL)
  end
end

function M.check()
  vim.health.start('sif')
  if vim.fn.has('nvim-0.11') == 0 then
    vim.health.error('The plugin needs Neovim 0.11 or later')
    return
  end
  local command = vim.lsp.config.sif.cmd
  if type(command) == 'table' then
    check_program(command[1])
  end
  local clients = vim.lsp.get_clients({ name = 'sif' })
  for _, client in ipairs(clients) do
    vim.health.ok(('Running, with %d buffer(s)'):format(vim.tbl_count(client.attached_buffers)))
  end
  if #clients == 0 then
    vim.health.info(
      'Not running. It starts with the first SIF file; its log is ' .. vim.lsp.log.get_filename()
    )
  end
end

return M
