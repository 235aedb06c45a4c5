-- {{ marker }}
-- Starts the language server for the language's files, once for each root folder.

local LANGUAGE = {{ id }}

vim.api.nvim_create_autocmd({ 'BufRead', 'BufNewFile' }, {
  pattern = {{ patterns }},
  callback = function(event) vim.bo[event.buf].filetype = LANGUAGE end,
})

--- The working folder if `file` lies in it, or else its repository, or else its own folder.
---@param file string
---@return string
local function root_of(file)
  local working, folder = vim.fn.getcwd(), vim.fn.fnamemodify(file, ':p:h')
  if vim.startswith(folder .. '/', working .. '/') then
    return working
  end
  local repository = vim.fn.finddir('.git', vim.fn.escape(folder, ' ,') .. ';')
  return repository ~= '' and vim.fn.fnamemodify(repository, ':p:h:h') or folder
end

---@type table<string, integer>
local clients = {}

vim.api.nvim_create_autocmd('FileType', {
  pattern = LANGUAGE,
  callback = function(event)
    vim.bo[event.buf].commentstring = {{ comment }}
    local root = root_of(vim.api.nvim_buf_get_name(event.buf))
    if not (clients[root] and vim.lsp.get_client_by_id(clients[root])) then
      local command = vim.g[LANGUAGE .. '_server'] or {{ command }}
      local config = { name = LANGUAGE, cmd = command, root_dir = root }
      -- Neovim 0.11 has `start` in the place of `start_client`.
      clients[root] = vim.fn.has('nvim-0.11') == 1 and vim.lsp.start(config, { attach = false })
        or vim.lsp.start_client(config)
    end
    if clients[root] then
      vim.lsp.buf_attach_client(event.buf, clients[root])
      vim.bo[event.buf].omnifunc = 'v:lua.vim.lsp.omnifunc'
    end
  end,
})
