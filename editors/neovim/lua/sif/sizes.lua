--- Asks for the value of a `$-PARAMETER` card.
local server = require('sif.server')

local M = {}

---@class sif.SizeTarget
---@field line integer
---@field name string?
---@field offers { value: string, remark: string }[]? absent where the card itself is the choice

--- Handles the command `sif.setParameter` of a lens or a code action.
---@param command lsp.Command
function M.choose(command)
  local target = command.arguments[2] --[[@as sif.SizeTarget]]
  if not target.offers then
    server.execute(command.command, target)
    return
  end
  local values = vim.iter(target.offers):map(function(offer)
    return offer.value
  end)
  local buffer = vim.api.nvim_get_current_buf()
  vim.ui.input({ prompt = ('%s (%s, or any other): '):format(target.name, values:join(', ')) }, function(value)
    if value and value ~= '' then
      server.execute(command.command, { line = target.line, value = value }, buffer)
    end
  end)
end

return M
