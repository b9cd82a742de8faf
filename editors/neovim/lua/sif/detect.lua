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

--- Judges by the first telling line. A new or badly broken file has none, and is taken for a problem.
---@param buffer integer? nil if only the file's name is known
---@return string? filetype
function M.filetype(buffer)
  local is_loaded = buffer and buffer > 0
  for _, line in ipairs(is_loaded and vim.api.nvim_buf_get_lines(buffer, 0, LINES_TO_READ, false) or {}) do
    if line:find('^NAME%s+[^%s=]') then
      break
    elseif is_foreign(line) then
      return nil
    end
  end
  return 'cutest-sif'
end

return M
