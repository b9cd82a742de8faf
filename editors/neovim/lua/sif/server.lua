--- Requests to the language server. Each names its buffer: for buffer 0, Neovim holds back the latest edits.
local M = {}

--- How long a key waits for the server before it gives up.
local PATIENCE_MS = 5000

---@param buffer integer
---@return vim.lsp.Client?
function M.client(buffer)
  return vim.lsp.get_clients({ name = 'sif', bufnr = buffer })[1]
end

--- From Neovim 0.12 on, a JSON null arrives as `vim.NIL`, which counts as true.
---@generic T
---@param value T
---@return T
function M.without_nulls(value)
  if type(value) == 'table' then
    for key, member in pairs(value) do
      value[key] = M.without_nulls(member)
    end
  elseif value == vim.NIL then
    return nil
  end
  return value
end

--- Runs one of the server's commands on a buffer.
---@param command string
---@param target { line: integer?, value: string?, resume: boolean? }?
---@param buffer integer? by default the current one
function M.execute(command, target, buffer)
  buffer = buffer or vim.api.nvim_get_current_buf()
  -- A result outlives the buffer of its problem, whose file the server then reads.
  local is_closed = not vim.api.nvim_buf_is_loaded(buffer)
  local client = is_closed and vim.lsp.get_clients({ name = 'sif' })[1] or M.client(buffer)
  if not client then
    vim.notify('The SIF server is not running for this buffer. See :checkhealth sif', vim.log.levels.ERROR)
    return
  end
  local params = { command = command, arguments = { vim.uri_from_bufnr(buffer), target } }
  client:request('workspace/executeCommand', params, function(refusal)
    if refusal then
      vim.notify(refusal.message, vim.log.levels.ERROR)
    end
  end, buffer)
end

--- Asks about the cursor's place and waits, so that the keys typed next find the answer applied.
---@param method string
---@param extra table further parameters, or another `position`
---@return any? result nil without a server or an answer
---@return string encoding of the result's positions
function M.ask_at_cursor(method, extra)
  local client = M.client(0)
  if not client then
    return nil, 'utf-8'
  end
  local params = vim.tbl_extend('force', vim.lsp.util.make_position_params(0, client.offset_encoding), extra)
  local response = client:request_sync(method, params, PATIENCE_MS, vim.api.nvim_get_current_buf())
  return response and M.without_nulls(response.result), client.offset_encoding
end

return M
