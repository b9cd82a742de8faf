--- Shows the result of a solve in a read-only buffer beside its problem.
local server = require('sif.server')

local M = {}

---@class sif.Row
---@field name string
---@field relation string its value between its bounds
---@field state string
---@field multiplier number?
---@field line integer? counted from 0

---@class sif.Remark
---@field path string the name of its file
---@field line integer counted from 1
---@field message string

---@class sif.SolveResult
---@field uri string
---@field name string
---@field status string
---@field summary string
---@field message string? the cause, where the status does not say it all
---@field objective number? of the cards
---@field model_objective number? in the sign of the formulas, if they maximise
---@field infeasibility number?
---@field point_kind string? what kind of point a converged one is
---@field parameters table<string, number>
---@field start string? where the solve started, unless that was the first vector
---@field warnings sif.Remark[]
---@field errors sif.Remark[] what kept the problem from being solved
---@field explanation { message: string, help: string?, cards: sif.Remark[] }?
---@field variables { total: integer, rows: sif.Row[] }
---@field constraints { total: integer, rows: sif.Row[] }
---@field files { name: string, uri: string }[] those written, SOLUTION.d first

---@class sif.ResultLine
---@field text string
---@field highlight string?
---@field uri string? where Enter leads
---@field line integer? counted from 1

---@class sif.ResultState
---@field uri string
---@field current boolean whether the cards and formulas are those that were solved
---@field moves [integer, integer][] an old line and a new one, from 0; each pair holds up to the next

--- By each problem's URI: its last result, how that stands to the text, and the buffer that shows it.
---@type table<string, sif.SolveResult>, table<string, sif.ResultState>, table<string, integer>
local results, states, buffers = {}, {}, {}

local STATES = { free = '', lower = 'at lower', upper = 'at upper' }

--- Where a line of a result is now. Both count from 1.
---@param uri string
---@param line integer
---@return integer
local function moved(uri, line)
  local now = line
  for _, move in ipairs(states[uri] and states[uri].moves or {}) do
    if move[1] >= line then
      return math.min(now, move[2] + 1)
    end
    now = line - move[1] + move[2]
  end
  return now
end

---@param result sif.SolveResult
---@param title string
---@param listing { total: integer, rows: sif.Row[] }
---@return sif.ResultLine[]
local function table_lines(result, title, listing)
  local violated, others, fixed = {}, {}, {}
  local name_width, relation_width = 0, 0
  for _, row in ipairs(listing.rows) do
    name_width, relation_width = math.max(name_width, #row.name), math.max(relation_width, #row.relation)
  end
  local layout = ('  %%-%ds  %%-%ds  %%-8s  %%s'):format(math.min(name_width, 99), math.min(relation_width, 99))
  for _, row in ipairs(listing.rows) do
    local multiplier = (row.multiplier or 0) ~= 0 and ('multiplier %.5g'):format(row.multiplier) or ''
    local state = title == 'Constraints' and row.state == 'fixed' and 'equality' or STATES[row.state] or row.state
    local text = layout:format(row.name, row.relation, state, multiplier)
    local line = { text = text, uri = row.line and result.uri, line = row.line and moved(result.uri, row.line + 1) }
    line.highlight = row.state == 'violated' and 'DiagnosticError' or nil
    table.insert(row.state == 'violated' and violated or row.state == 'fixed' and fixed or others, line)
  end
  local cut = #listing.rows < listing.total and (' (%d of %d; :SifReport has all)'):format(#listing.rows, listing.total)
  local heading = listing.total > 0 and { { text = '' }, { text = title .. (cut or ''), highlight = 'Title' } } or {}
  return vim.iter({ heading, violated, others, fixed }):flatten():totable()
end

---@param result sif.SolveResult
---@return sif.ResultLine[]
local function lines_of(result)
  local summary = #result.errors > 0 and 'Failed, with errors' or result.summary
  local lines = { { text = ('%s: %s'):format(result.name, summary), highlight = 'Title' } }
  if states[result.uri] and not states[result.uri].current then
    lines[1].highlight = 'Comment'
    table.insert(lines, 1, { text = 'OUT OF DATE: the problem has been edited. r runs it again.', highlight = 'WarningMsg' })
  end
  ---@param text string?
  local function add(text)
    lines[#lines + 1] = text and { text = text }
  end
  ---@param remarks sif.Remark[]
  local function add_remarks(remarks)
    for _, remark in ipairs(remarks) do
      local file = vim.uri_to_fname(result.uri)
      local is_own = remark.path == '' or remark.path == vim.fs.basename(file)
      local uri = is_own and result.uri or vim.uri_from_fname(vim.fs.joinpath(vim.fs.dirname(file), remark.path))
      local line = is_own and moved(uri, remark.line) or remark.line
      local text = ('  %sline %d: %s'):format(is_own and '' or remark.path .. ', ', line, remark.message)
      table.insert(lines, { text = text, highlight = 'DiagnosticWarn', uri = uri, line = line })
    end
  end
  for name, value in vim.spairs(result.parameters) do
    add(('%s = %.10g'):format(name, value))
  end
  add(result.start and 'From ' .. result.start)
  local objective = result.model_objective or result.objective
  add(objective and ('Objective: %.8g'):format(objective))
  add(result.infeasibility and ('Largest violation: %.7g'):format(result.infeasibility))
  add(result.point_kind and 'Point: ' .. result.point_kind)
  add_remarks(result.errors)
  add_remarks(result.warnings)
  local explanation = result.explanation or { message = #result.errors == 0 and result.message or nil, cards = {} }
  add(explanation.message and '')
  add(explanation.message)
  add_remarks(explanation.cards)
  add(explanation.help)
  vim.list_extend(lines, table_lines(result, 'Constraints', result.constraints))
  vim.list_extend(lines, table_lines(result, 'Variables', result.variables))
  add('')
  for _, file in ipairs(result.files) do
    table.insert(lines, { text = file.name, highlight = 'Directory', uri = file.uri, line = 1 })
  end
  return lines
end

local highlights = vim.api.nvim_create_namespace('sif.result')

---@param buffer integer
---@param lines sif.ResultLine[]
local function fill(buffer, lines)
  local texts = vim.tbl_map(function(line)
    return (line.text:gsub('%c', ' '):gsub(' +$', ''))
  end, lines)
  vim.bo[buffer].modifiable = true
  vim.api.nvim_buf_set_lines(buffer, 0, -1, true, texts)
  vim.bo[buffer].modifiable = false
  vim.api.nvim_buf_clear_namespace(buffer, highlights, 0, -1)
  for number, line in ipairs(lines) do
    if line.highlight then
      vim.api.nvim_buf_set_extmark(buffer, highlights, number - 1, 0, { line_hl_group = line.highlight })
    end
  end
  vim.keymap.set('n', '<CR>', function()
    local line = lines[vim.fn.line('.')]
    if line.uri then
      local start = { line = line.line - 1, character = 0 }
      local place = { uri = line.uri, range = { start = start, ['end'] = start } }
      vim.lsp.util.show_document(place, 'utf-8', { reuse_win = true })
    end
  end, { buffer = buffer, desc = 'Go to the card or the file' })
end

--- Brings a result that is on show up to date.
---@param result sif.SolveResult
---@return integer? buffer
function M.update(result)
  local buffer = buffers[result.uri]
  results[result.uri] = result
  if buffer and vim.api.nvim_buf_is_valid(buffer) then
    fill(buffer, lines_of(result))
    return buffer
  end
end

--- Handles the notification `sif/resultState`.
---@param state sif.ResultState
function M.restate(state)
  states[state.uri] = state
  if results[state.uri] then
    M.update(results[state.uri])
  end
end

---@param result sif.SolveResult
function M.open(result)
  local buffer = M.update(result)
  if not buffer then
    buffer = vim.api.nvim_create_buf(false, true)
    buffers[result.uri] = buffer
    vim.api.nvim_buf_set_name(buffer, ('sif-result://%d/%s'):format(buffer, result.name))
    vim.bo[buffer].bufhidden = 'wipe'
    vim.keymap.set('n', 'q', '<Cmd>close<CR>', { buffer = buffer, desc = 'Close the result' })
    vim.keymap.set('n', 'r', function()
      server.execute('sif.solve', nil, vim.uri_to_bufnr(result.uri))
    end, { buffer = buffer, desc = 'Run again' })
    fill(buffer, lines_of(result))
  end
  if vim.fn.win_gotoid(vim.fn.bufwinid(buffer)) == 0 then
    local window = vim.api.nvim_open_win(buffer, true, { split = 'right' })
    vim.wo[window][0].colorcolumn, vim.wo[window][0].wrap, vim.wo[window][0].linebreak = '', true, true
  end
end

return M
