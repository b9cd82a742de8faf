--- Tells a CUTEst problem from the other files that end in `.sif`, chiefly Elmer's.
local M = {}

local LINES_TO_READ = 400

--- How the first lines of other formats start, trimmed and in lower case.
local FOREIGN = {
  '^header$',
  '^header%s*::',
  '^simulation$',
  '^check keywords',
  '^body%s+%d+$',
  '^solver%s+%d+$',
  '^material%s+%d+$',
  '^boundary condition%s+%d+$',
  '^<%?xml',
  '^<canvas',
}

---@param line string
---@return boolean
local function is_foreign(line)
  local words = vim.trim(line):lower()
  return vim.iter(FOREIGN):any(function(pattern)
    return words:find(pattern) ~= nil
  end)
end

---@param buffer integer? nil if only the file's name is known
---@return string[]
local function first_lines(buffer)
  return buffer and buffer > 0 and vim.api.nvim_buf_get_lines(buffer, 0, LINES_TO_READ, false) or {}
end

--- Judges by the first decisive line. A new or badly broken file has none, and is taken for a problem.
---@param buffer integer? nil if only the file's name is known
---@return string? filetype
function M.filetype(buffer)
  for _, line in ipairs(first_lines(buffer)) do
    if line:find('^NAME%s+[^%s=]') then
      break
    elseif is_foreign(line) then
      return nil
    end
  end
  return 'cutest-sif'
end

--- MetaPost's output and JetBrains' models also end in `.mps`, and have no such card.
---@param buffer integer? nil if only the file's name is known
---@return string? filetype
function M.mps_filetype(buffer)
  local has_card = vim.iter(first_lines(buffer)):any(function(line)
    return line:find('^NAME%f[%W]') or line:find('^ROWS%s*$')
  end)
  return has_card and 'cutest-sif' or nil
end

return M
