--- The commands of a SIF buffer.
local server = require('sif.server')

---@class sif.Command
---@field desc string
---@field bang boolean?
---@field run fun(call: vim.api.keyset.create_user_command.command_args)

---@param command string one of the server's
---@return fun()
local function for_document(command)
  return function()
    server.execute(command)
  end
end

---@param kind string
---@return fun()
local function source_action(kind)
  return function()
    vim.lsp.buf.code_action({ context = { only = { kind }, diagnostics = {} }, apply = true })
  end
end

---@type table<string, sif.Command>
return {
  SifRun = {
    desc = 'Solve the text in the buffer; with !, from the last result',
    bang = true,
    run = function(call)
      server.execute('sif.solve', { resume = call.bang })
    end,
  },
  SifStart = { desc = 'Choose the vector to start from', run = for_document('sif.chooseStart') },
  SifCancel = { desc = 'Stop the solve', run = for_document('sif.cancel') },
  SifResult = { desc = 'Show the last result', run = for_document('sif.showResult') },
  SifReport = { desc = 'Open the last result in a browser', run = for_document('sif.openReport') },
  SifSolution = { desc = 'Write the solution into the buffer', run = for_document('sif.writeSolution') },
  SifCheck = { desc = 'Check all derivatives', run = for_document('sif.checkDerivatives') },
  SifCards = { desc = 'Write the cards from the formulas', run = for_document('sif.writeCards') },
  SifFormulas = { desc = 'Show the problem as formulas', run = for_document('sif.showFormulas') },
  SifAddFormulas = { desc = 'Put the formulas of the cards on *> lines', run = for_document('sif.addFormulas') },
  SifExpand = {
    desc = 'Preview the loop at the cursor; with !, all loops',
    bang = true,
    run = function(call)
      server.execute('sif.expand', not call.bang and { line = vim.fn.line('.') - 1 } or nil)
    end,
  },
  SifFix = { desc = 'Apply every fix that keeps the problem as it is', run = source_action('source.fixAll.sif') },
  SifDerivatives = {
    desc = 'Make all G and H cards follow their F cards',
    run = for_document('sif.writeDerivatives'),
  },
}
