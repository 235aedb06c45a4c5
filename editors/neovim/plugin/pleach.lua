-- Starts `pleach lsp` for specifications. One server serves all buffers.

vim.api.nvim_create_autocmd({ 'BufRead', 'BufNewFile' }, {
  pattern = '*.pleach',
  command = 'setlocal filetype=pleach commentstring=//\\ %s',
})

---@type integer?
local client

vim.api.nvim_create_autocmd({ 'BufRead', 'BufNewFile' }, {
  pattern = '*.{pleach,specs,con,gla,lido,pdl,ptg,oil,fw,anglr,peg,tinman,sid}',
  callback = function(event)
    local config = { name = 'pleach', cmd = { 'pleach', 'lsp' }, root_dir = vim.fn.getcwd() }
    if vim.lsp.start then
      vim.lsp.start(config)
    else
      client = client or vim.lsp.start_client(config)
      vim.lsp.buf_attach_client(event.buf, client)
    end
  end,
})
