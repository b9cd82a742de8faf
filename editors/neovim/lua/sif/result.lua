--- Shows the result of a solve in a read-only buffer beside its problem.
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
---@field parameters table<string, number>
---@field warnings sif.Remark[]
---@field explanation { message: string, help: string?, cards: sif.Remark[] }?
---@field variables { total: integer, rows: sif.Row[] }
---@field constraints { total: integer, rows: sif.Row[] }
---@field files { name: string, uri: string }[] those written, SOLUTION.d first

---@class sif.ResultLine
---@field text string
---@field highlight string?
---@field uri string? where Enter leads
---@field line integer? counted from 1

local SPEC_FILE = 'SPEC.SPC'
local STATES = { free = '', lower = 'at lower', upper = 'at upper' }

---@param result sif.SolveResult
---@param title string
---@param listing { total: integer, rows: sif.Row[] }
---@return sif.ResultLine[]
local function table_lines(result, title, listing)
  local violated, others, fixed = {}, {}, {}
  for _, row in ipairs(listing.rows) do
    local multiplier = (row.multiplier or 0) ~= 0 and ('multiplier %.5g'):format(row.multiplier) or ''
    local state = title == 'Constraints' and row.state == 'fixed' and 'equality' or STATES[row.state] or row.state
    local text = ('  %-10s  %-34s  %-8s  %s'):format(row.name, row.relation, state, multiplier)
    local line = { text = text, uri = row.line and result.uri, line = row.line and row.line + 1 }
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
  local lines = { { text = ('%s: %s'):format(result.name, result.summary), highlight = 'Title' } }
  ---@param text string?
  local function add(text)
    lines[#lines + 1] = text and { text = text }
  end
  ---@param remarks sif.Remark[]
  local function add_remarks(remarks)
    for _, remark in ipairs(remarks) do
      local is_spec = remark.path == SPEC_FILE
      local text = ('  %sline %d: %s'):format(is_spec and SPEC_FILE .. ', ' or '', remark.line, remark.message)
      local uri = is_spec and result.uri:gsub('[^/]*$', SPEC_FILE, 1) or result.uri
      table.insert(lines, { text = text, highlight = 'DiagnosticWarn', uri = uri, line = remark.line })
    end
  end
  for name, value in vim.spairs(result.parameters) do
    add(('%s = %.10g'):format(name, value))
  end
  local objective = result.model_objective or result.objective
  add(objective and ('Objective: %.8g'):format(objective))
  add(result.infeasibility and ('Largest violation: %.7g'):format(result.infeasibility))
  add_remarks(result.warnings)
  local explanation = result.explanation or { message = result.message, cards = {} }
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

--- The buffer of each problem's result, by its URI.
---@type table<string, integer>
local buffers = {}

--- Brings a result that is on show up to date.
---@param result sif.SolveResult
---@return integer? buffer
function M.update(result)
  local buffer = buffers[result.uri]
  if buffer and vim.api.nvim_buf_is_valid(buffer) then
    fill(buffer, lines_of(result))
    return buffer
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
    fill(buffer, lines_of(result))
  end
  if vim.fn.win_gotoid(vim.fn.bufwinid(buffer)) == 0 then
    local window = vim.api.nvim_open_win(buffer, true, { split = 'right' })
    vim.wo[window][0].colorcolumn, vim.wo[window][0].wrap, vim.wo[window][0].linebreak = '', true, true
  end
end

return M
