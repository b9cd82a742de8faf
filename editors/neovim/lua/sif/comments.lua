--- Comments cards out in column 1, and formulas behind their mark. Neovim's own `gc` would put the `*` after the
--- indentation.
local M = {}

---@param line string
---@return boolean
local function is_blank(line)
  return not line:gsub('^%*>', ''):find('%S')
end

---@param line string
---@return boolean
local function is_comment(line)
  return line:find(vim.startswith(line, '*>') and '^%*>%s*#' or '^%*') ~= nil
end

---@param line string
---@return string
local function comment(line)
  if is_blank(line) then
    return line
  elseif vim.startswith(line, '*>') then
    return (line:gsub('^%*> ?', '%0# '))
  end
  return (line:gsub('^ ?', '*'))
end

---@param line string
---@return string
local function uncomment(line)
  if vim.startswith(line, '*>') then
    return (line:gsub('# ?', '', 1))
  end
  -- A code has two characters at most, so three letters are a keyword, which starts in column 1.
  local starts_in_column_1 = line:find('^%*%*') or line:find('^%*%a%a%a')
  return (line:gsub('^%*', starts_in_column_1 and '' or ' '))
end

--- An 'operatorfunc': all the lines become comments, unless all are comments already.
function M.toggle()
  local first, last = vim.fn.line("'[") - 1, vim.fn.line("']")
  local lines = vim.api.nvim_buf_get_lines(0, first, last, true)
  local are_comments = vim.iter(lines):all(function(line)
    return is_comment(line) or is_blank(line)
  end)
  vim.api.nvim_buf_set_lines(0, first, last, true, vim.tbl_map(are_comments and uncomment or comment, lines))
end

--- The keys that start the operator.
---@param motion string
---@return string
function M.operator_keys(motion)
  vim.o.operatorfunc = "v:lua.require'sif.comments'.toggle"
  return 'g@' .. motion
end

return M
