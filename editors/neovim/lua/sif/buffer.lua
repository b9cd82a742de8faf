--- The options, keys, commands and events of a SIF buffer.
local alignment = require('sif.alignment')
local commands = require('sif.commands')
local comments = require('sif.comments')
local fields = require('sif.fields')
local lenses = require('sif.lenses')
local preview = require('sif.preview')

local M = {}

local OPTIONS = {
  -- A keyword starts in column 1, and a code that followed a blank one would land in field 2.
  autoindent = false,
  -- The columns in which fields 2 to 6 start, and the first ones past field 6 and past an expression.
  colorcolumn = '5,15,25,40,50,62,66',
  comments = ':*',
  expandtab = true,
  textwidth = 0,
  wrap = false,
}

---@class sif.Key
---@field mode string
---@field key string
---@field desc string
---@field keys fun(argument: any): string what the key stands for
---@field argument any?

---@return string
local function lens_keys()
  return '<Cmd>lua vim.lsp.codelens.run()<CR>'
end

---@type sif.Key[]
local KEYS = {
  { mode = 'i', key = '<Tab>', desc = 'Next field', keys = fields.tab_keys, argument = false },
  { mode = 'i', key = '<S-Tab>', desc = 'Previous field', keys = fields.tab_keys, argument = true },
  { mode = 'i', key = '<CR>', desc = 'Align the card, and start the next', keys = fields.enter_keys },
  { mode = 'n', key = 'gc', desc = 'Toggle comment', keys = comments.operator_keys, argument = '' },
  { mode = 'x', key = 'gc', desc = 'Toggle comment', keys = comments.operator_keys, argument = '' },
  { mode = 'n', key = 'gcc', desc = 'Toggle comment line', keys = comments.operator_keys, argument = '_' },
  { mode = 'n', key = 'grx', desc = 'Run a code lens of this line', keys = lens_keys },
}

vim.api.nvim_set_hl(0, '@lsp.typemod.keyword.declaration.cutest-sif', { link = 'Title', default = true })

local events = vim.api.nvim_create_augroup('sif', {})

---@param buffer integer
local function map_keys(buffer)
  for _, key in ipairs(KEYS) do
    vim.keymap.set(key.mode, key.key, function()
      return key.keys(key.argument)
    end, { buffer = buffer, expr = true, desc = key.desc })
  end
end

---@param buffer integer
local function align_while_typing(buffer)
  vim.api.nvim_create_autocmd('InsertCharPre', { group = events, buffer = buffer, callback = alignment.on_typing })
  vim.api.nvim_create_autocmd({ 'CursorMovedI', 'InsertLeave' }, {
    group = events,
    buffer = buffer,
    callback = function(event)
      alignment.on_leaving(event.event == 'InsertLeave')
    end,
  })
end

---@param event { buf: integer, data: { client_id: integer } }
local function on_attach(event)
  local client = vim.lsp.get_client_by_id(event.data.client_id)
  if client and client.name == 'sif' then
    -- Completions are snippets that pad to the next field, and only this expands them.
    vim.lsp.completion.enable(true, client.id, event.buf)
    vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
    lenses.enable(event.buf)
    preview.attach_all(client.id)
  end
end

--- Sets up what does not depend on the filetype: the commands, the lenses and the hints.
---@param buffer integer
function M.connect(buffer)
  for name, command in pairs(commands) do
    vim.api.nvim_buf_create_user_command(
      buffer,
      name,
      command.run,
      { desc = command.desc, bang = command.bang }
    )
  end
  vim.api.nvim_create_autocmd('LspAttach', { group = events, buffer = buffer, callback = on_attach })
  vim.api.nvim_create_autocmd({ 'TextChanged', 'InsertLeave' }, {
    group = events,
    buffer = buffer,
    callback = function()
      lenses.refresh(buffer)
    end,
  })
end

---@param buffer integer the current one
function M.set_up(buffer)
  for name, value in pairs(OPTIONS) do
    vim.opt_local[name] = value
  end
  M.connect(buffer)
  if not (vim.g.no_plugin_maps or vim.g.no_sif_maps) then
    map_keys(buffer)
    align_while_typing(buffer)
  end
end

--- Undoes `set_up`, when the buffer gets another filetype.
---@param buffer integer the current one
function M.tear_down(buffer)
  for name in pairs(OPTIONS) do
    vim.cmd.setlocal(name .. '<')
  end
  for name in pairs(commands) do
    vim.api.nvim_buf_del_user_command(buffer, name)
  end
  for _, key in ipairs(KEYS) do
    -- The key may never have been mapped, or the user may have unmapped it.
    pcall(vim.keymap.del, key.mode, key.key, { buffer = buffer })
  end
  vim.api.nvim_clear_autocmds({ group = events, buffer = buffer })
end

return M
