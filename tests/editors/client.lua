-- Drives a language server through Neovim's own client, and prints what Neovim makes of the answers.
-- Each line of `.script` is a command below and its argument. A PLACE is text of the current
-- buffer, with `^` for the cursor. `\n` in an argument is a line break.

-- The first start of a server may have to compile it.
local PATIENCE = 900 * 1000

local client, status
---@type string[]
local progress = {}

---@param text string
local function say(text)
  io.stdout:write((text:gsub('[ \t]+\n', '\n'):gsub('%s+$', '')), '\n')
end

---@return string
local function buffer_text()
  return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, false), '\n')
end

--- The row and the byte column, from 0, that lie `skip` bytes into the first `text`.
---@param text string
---@param skip integer
---@return integer, integer
local function find(text, skip)
  local all = buffer_text()
  local start = assert(all:find(text, 1, true), 'the buffer has no ' .. text)
  local rows = vim.split(all:sub(1, start - 1 + skip), '\n', { plain = true })
  return #rows - 1, #rows[#rows]
end

--- Puts the cursor at `place`, and gives its position.
---@param place string
---@return { line: integer, character: integer }
local function go_to(place)
  local row, column = find(place:gsub('%^', '', 1), place:find('^', 1, true) - 1)
  vim.api.nvim_win_set_cursor(0, { row + 1, column })
  return vim.lsp.util.make_position_params(0, 'utf-16').position
end

--- The text of a range within one line of the current buffer.
---@param range table
---@return string
local function text_in(range)
  local line = vim.api.nvim_buf_get_lines(0, range.start.line, range.start.line + 1, true)[1]
  local function byte(position) return vim.str_byteindex(line, position.character, true) end
  return line:sub(byte(range.start) + 1, byte(range['end']))
end

---@param method string
---@param place string?
---@param extra table?
---@return any result, table? failure
local function ask(method, place, extra)
  if place then
    go_to(place)
  end
  local parameters = vim.tbl_extend('error', vim.lsp.util.make_position_params(0, 'utf-16'), extra or {})
  local answers = vim.lsp.buf_request_sync(0, 'textDocument/' .. method, parameters, PATIENCE)
  local answer = assert(answers, 'no answer')[client] or {}
  return answer.result, answer.error or answer.err
end

--- `FILE:LINE` and the line, with the bytes from `first` to `last` between `«` and `»`.
---@param buffer integer
---@param row integer
---@param first integer
---@param last integer
---@return string
local function excerpt(buffer, row, first, last)
  local line = vim.api.nvim_buf_get_lines(buffer, row, row + 1, true)[1]
  local name = vim.fn.fnamemodify(vim.api.nvim_buf_get_name(buffer), ':.')
  local marked = line:sub(1, first) .. '«' .. line:sub(first + 1, last) .. '»' .. line:sub(last + 1)
  local in_library = name:match('/library/%x+/(.*)')
  local where = in_library and '<library>/' .. in_library or name .. ':' .. row + 1
  return where .. ': ' .. vim.trim(marked)
end

---@param location { uri: string, range: table }
---@return string
local function located(location)
  local buffer, from, to = vim.uri_to_bufnr(location.uri), location.range.start, location.range['end']
  vim.fn.bufload(buffer)
  local line = vim.api.nvim_buf_get_lines(buffer, from.line, from.line + 1, true)[1]
  local last = to.line == from.line and vim.str_byteindex(line, to.character, true) or #line
  return excerpt(buffer, from.line, vim.str_byteindex(line, from.character, true), last)
end

---@param result table?
local function say_locations(result)
  for _, location in ipairs(result and result.uri and { result } or result or {}) do
    say(located(location))
  end
end

---@type table<string, fun(argument: string)>
local commands = {}

--- open FILE
function commands.open(file)
  vim.cmd('silent buffer ' .. vim.fn.bufadd(file))
  vim.lsp.buf_attach_client(0, client)
end

--- close: drops the current buffer unsaved.
function commands.close()
  vim.cmd('silent bwipeout!')
end

--- replace OLD -> NEW: edits the buffer, and does not save it.
function commands.replace(argument)
  local old, new = argument:match('^(.-) %-> ?(.*)$')
  local row, column = find(old, 0)
  local last_row, last_column = find(old, #old)
  vim.api.nvim_buf_set_text(0, row, column, last_row, last_column, vim.split(new, '\n'))
end

--- diagnostics: those of all files.
function commands.diagnostics()
  -- The server publishes before it answers.
  ask('hover')
  vim.wait(10)
  local all = {}
  for _, it in ipairs(vim.diagnostic.get()) do
    vim.fn.bufload(it.bufnr)
    local last = it.end_lnum == it.lnum and it.end_col or 10000
    local lines = { excerpt(it.bufnr, it.lnum, it.col, last) }
    lines[2] = vim.diagnostic.severity[it.severity]:lower() .. ': ' .. it.message:gsub('\n', '\n  ')
    for _, related in ipairs(it.user_data.lsp.relatedInformation or {}) do
      lines[#lines + 1] = related.message .. ': ' .. located(related.location)
    end
    all[#all + 1] = table.concat(lines, '\n  ')
  end
  table.sort(all)
  vim.tbl_map(say, all)
end

--- definition PLACE
function commands.definition(place)
  say_locations(ask('definition', place))
end

--- references PLACE
function commands.references(place)
  say_locations(ask('references', place, { context = { includeDeclaration = true } }))
end

--- uses PLACE: the references without the definition.
function commands.uses(place)
  say_locations(ask('references', place, { context = { includeDeclaration = false } }))
end

--- hover PLACE
function commands.hover(place)
  local result = ask('hover', place)
  if result then
    say(table.concat(vim.lsp.util.convert_input_to_markdown_lines(result.contents), '\n'))
  end
end

--- complete PLACE
function commands.complete(place)
  local labels = vim.tbl_map(function(item) return item.label end, ask('completion', place) or {})
  if #labels > 0 then
    say(table.concat(labels, ' '))
  end
end

--- items PLACE: each completion with its kind, detail and documentation.
function commands.items(place)
  for _, item in ipairs(ask('completion', place) or {}) do
    local kind = vim.lsp.protocol.CompletionItemKind[item.kind]
    local notes = (item.detail and ' | ' .. item.detail or '') .. (item.documentation and ' | ' .. item.documentation or '')
    say(item.label .. ' ' .. kind .. notes)
  end
end

--- Applies a `WorkspaceEdit`, and prints the lines that change; those of other files with their names.
---@param edit table
local function apply(edit)
  local uris = vim.tbl_keys(edit.changes)
  table.sort(uris)
  for _, uri in ipairs(uris) do
    local buffer = vim.uri_to_bufnr(uri)
    vim.fn.bufload(buffer)
    vim.lsp.buf_attach_client(buffer, client)
    local before = vim.api.nvim_buf_get_lines(buffer, 0, -1, false)
    vim.lsp.util.apply_text_edits(edit.changes[uri], buffer, 'utf-16')
    local name = vim.fn.fnamemodify(vim.uri_to_fname(uri), ':.') .. ':'
    for row, line in ipairs(vim.api.nvim_buf_get_lines(buffer, 0, -1, false)) do
      if line ~= before[row] then
        say((buffer == vim.api.nvim_get_current_buf() and '' or name) .. row .. ': ' .. vim.trim(line))
      end
    end
  end
end

--- rename PLACE -> NAME: prints the lines that change, or the refusal.
function commands.rename(argument)
  local place, name = argument:match('^(.-) %-> ?(.*)$')
  local edit, failure = ask('rename', place, { newName = name })
  if failure then
    return say('refused: ' .. failure.message)
  end
  apply(edit)
end

--- fix PLACE: lists the quick fixes, and applies the first.
function commands.fix(place)
  local cursor = go_to(place)
  local range = { start = cursor, ['end'] = cursor }
  local actions = ask('codeAction', nil, { range = range, context = { diagnostics = {} } }) or {}
  for _, action in ipairs(actions) do
    say(action.title)
  end
  if actions[1] then
    apply(actions[1].edit)
  end
end

--- format: prints the buffer afterwards, or the refusal.
function commands.format()
  local edits, failure = ask('formatting', nil, { options = { tabSize = 2, insertSpaces = true } })
  if failure then
    return say('refused: ' .. failure.message)
  elseif edits and edits[1] then
    vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), 'utf-16')
    say(buffer_text())
  end
end

--- outline
function commands.outline()
  local function list(symbols, indentation)
    for _, symbol in ipairs(symbols or {}) do
      local lines = symbol.range.start.line + 1 .. '-' .. symbol.range['end'].line + 1
      say(indentation .. symbol.name .. ' ' .. vim.lsp.protocol.SymbolKind[symbol.kind] .. ' ' .. lines)
      list(symbol.children, indentation .. '  ')
    end
  end
  list(ask('documentSymbol'), '')
end

--- search QUERY: the symbols of the workspace.
function commands.search(query)
  local answers = vim.lsp.buf_request_sync(0, 'workspace/symbol', { query = query }, PATIENCE)
  for _, symbol in ipairs(answers[client].result) do
    say(located(symbol.location))
  end
end

--- colours PLACE: the semantic tokens of that line.
function commands.colours(place)
  local wanted, data = go_to(place).line, ask('semanticTokens/full').data
  local legend = vim.lsp.get_client_by_id(client).server_capabilities.semanticTokensProvider.legend
  local row, column, shown = 0, 0, {}
  for first = 1, #data, 5 do
    local down, right, length, type, modifiers = unpack(data, first, first + 4)
    row, column = row + down, (down == 0 and column or 0) + right
    if row == wanted then
      local names = { legend.tokenTypes[type + 1] }
      for place_of_bit, modifier in ipairs(legend.tokenModifiers) do
        names[#names + 1] = bit.band(modifiers, 2 ^ (place_of_bit - 1)) ~= 0 and modifier or nil
      end
      local range = { start = { line = row, character = column }, ['end'] = { line = row, character = column + length } }
      shown[#shown + 1] = text_in(range) .. ':' .. table.concat(names, '+')
    end
  end
  say(table.concat(shown, ' '))
end

--- folds
function commands.folds()
  say(table.concat(vim.tbl_map(function(fold)
    return fold.startLine + 1 .. '-' .. fold.endLine + 1 .. (fold.kind and ':' .. fold.kind or '')
  end, ask('foldingRange')), ' '))
end

--- select PLACE: the ever wider selections, as long as they stay on its line.
function commands.select(place)
  local selection = ask('selectionRange', nil, { positions = { go_to(place) } })[1]
  while selection and selection.range.start.line == selection.range['end'].line do
    say(text_in(selection.range))
    selection = selection.parent
  end
end

--- links
function commands.links()
  for _, link in ipairs(ask('documentLink')) do
    say(text_in(link.range) .. ' ' .. vim.fn.fnamemodify(vim.uri_to_fname(link.target), ':.'))
  end
end

--- hints
function commands.hints()
  local all = { start = { line = 0, character = 0 }, ['end'] = { line = 100000, character = 0 } }
  for _, hint in ipairs(ask('inlayHint', nil, { range = all })) do
    local before = text_in({ start = { line = hint.position.line, character = 0 }, ['end'] = hint.position })
    say(vim.trim(before) .. '«' .. hint.label .. '»')
  end
end

--- save
function commands.save()
  vim.cmd('silent write')
end

--- shell COMMAND: changes files behind the editor's back.
function commands.shell(command)
  vim.fn.system(command)
end

--- await TEXT: waits until a diagnostic says TEXT or, after `no `, until none does.
function commands.await(argument)
  local text = argument:gsub('^no ', '')
  local function says_it(diagnostic) return diagnostic.message:find(text, 1, true) ~= nil end
  local function is_so() return (#vim.tbl_filter(says_it, vim.diagnostic.get()) > 0) == (text == argument) end
  assert(vim.wait(PATIENCE, is_so, 20), 'it never came to that')
end

--- progress: how the first piece of work began and ended.
function commands.progress()
  ask('hover')
  say(table.concat(progress, ' '))
end

local function main()
  vim.o.hidden, vim.o.virtualedit = true, 'onemore'
  local capabilities = vim.lsp.protocol.make_client_capabilities()
  -- Later versions of Neovim offer other encodings than the default.
  capabilities.general = nil
  client = vim.lsp.start_client({
    cmd = vim.fn.readfile('.server'),
    root_dir = vim.fn.getcwd(),
    capabilities = capabilities,
    flags = { debounce_text_changes = 0 },
    handlers = {
      ['$/progress'] = function(_, report)
        if report.value.kind ~= 'report' and #progress < 2 then
          progress[#progress + 1] = report.value.title or report.value.kind
        end
      end,
    },
    on_exit = function(code) status = code end,
  })
  vim.wait(PATIENCE, function() return status or vim.lsp.get_client_by_id(client).initialized end)
  assert(not status, 'the server ended at once')
  for line in io.lines('.script') do
    local command, argument = line:match('^(%a+) ?(.*)$')
    if command then
      say('> ' .. line)
      commands[command]((argument:gsub('\\n', '\n')))
    end
  end
  vim.lsp.stop_client(client)
  vim.wait(PATIENCE, function() return status end)
  assert(status == 0, 'the server ended with status ' .. tostring(status))
end

local is_fine, failure = pcall(main)
if not is_fine then
  io.stderr:write(tostring(failure), '\n')
end
vim.cmd(is_fine and 'qall!' or 'cquit!')
