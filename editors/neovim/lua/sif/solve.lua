--- Shows how a solve goes, and how it ended.
local view = require('sif.result')

local M = {}

--- The name of each problem that is being solved, by its URI.
---@type table<string, string>
local running = {}

--- Handles the notification `sif/solveStarted`.
---@param start { uri: string, name: string }
function M.start(start)
  running[start.uri] = start.name
end

--- Handles the notification `sif/solveProgress`.
---@param progress { uri: string, points: { iteration: integer, objective: number? }[] }
function M.advance(progress)
  local name, point = running[progress.uri], progress.points[#progress.points]
  -- In other modes the command line is in use.
  if name and point and vim.fn.mode() == 'n' then
    local objective = point.objective and (', objective %.7g'):format(point.objective) or ''
    local text = ('Solving %s: iteration %d%s'):format(name, point.iteration, objective)
    vim.api.nvim_echo({ { vim.fn.strcharpart(text, 0, vim.v.echospace) } }, false, {})
  end
end

--- It takes one short line, which spares the user a prompt to press Enter.
---@param result sif.SolveResult
local function announce(result)
  local text = ('%s: %s'):format(result.name, result.summary)
  if result.status == 'failed' then
    vim.notify(text, vim.log.levels.ERROR)
  elseif #result.warnings == 0 and (result.status == 'converged' or result.status == 'cancelled') then
    vim.notify(text)
  else
    vim.notify(text .. '. See :SifResult', vim.log.levels.WARN)
  end
end

--- Handles the notification `sif/solveResult`, which ends a solve or answers a request to see its result.
---@param result sif.SolveResult
function M.finish(result)
  local has_just_ended = running[result.uri] ~= nil
  running[result.uri] = nil
  -- Files of an earlier solve may be open.
  for _, file in ipairs(result.files) do
    if vim.fn.bufloaded(vim.uri_to_fname(file.uri)) == 1 then
      vim.cmd.checktime(tostring(vim.uri_to_bufnr(file.uri)))
    end
  end
  if has_just_ended then
    view.update(result)
    announce(result)
  else
    view.open(result)
  end
end

return M
