" Colours for Pleach specifications, in Vim and Neovim.

if exists('b:current_syntax')
  finish
endif

syntax match pleachKeyword /^\s*\zs\%(language\|module\|include\|extend\|use\|rust\|token\|skip\|mode\)\>/
syntax match pleachKeyword /^\s*\zs\%(ignore_case\|token_source\|start\|parser\|precedence\|map\)\>/
syntax match pleachKeyword /^\s*\zs\%(contextual\|describe\|remove\|replace\|layout\|keep_comments\|line_markers\)\>/
syntax match pleachKeyword /^\s*\zs\%(chain\|role\|symbol\|rule\|output_despite_errors\|extension\|formatter\|option\|dependency\|derive\)\>/
syntax match pleachKeyword /\.\@1<!\<\%(pub\|syn\|inh\|collect\|is\|at\|after\|tree\|forward\|listof\|as\)\ze\s\+[[:alpha:]$]/
syntax match pleachKeyword /\.\@1<!\<later\ze\s*{/
syntax keyword pleachKeyword circular on_cycle let if else match for in while return fn const struct enum impl
syntax keyword pleachBuiltin self head tail cx including constituent constituents
syntax match pleachType /\<\u\w*/
syntax match pleachLabel /@@\?\$\?\w\+\|%\l\w\+/
syntax match pleachNumber /\<\d[0-9_]*/
syntax match pleachString /[&<]\@1<!'\%([^'\\]\|\\.\)\+'/
syntax region pleachString start=/"/ skip=/\\./ end=/"/
syntax region pleachString start=/\<r\z(#*\)"/ end=/"\z1/
syntax match pleachRegex +\%(^\s*\%(token\|skip\)\>.*\)\@200<=/\%([^/\\[]\|\\.\|\[\%([^]\\]\|\\.\)*\]\)\+/+
syntax match pleachComment +//.*+
syntax region pleachComment start=+/\*+ end=+\*/+ contains=pleachNested
syntax region pleachNested start=+/\*+ end=+\*/+ contains=pleachNested contained

highlight default link pleachKeyword Keyword
highlight default link pleachBuiltin Special
highlight default link pleachType Type
highlight default link pleachLabel Label
highlight default link pleachNumber Number
highlight default link pleachString String
highlight default link pleachRegex String
highlight default link pleachComment Comment
highlight default link pleachNested Comment

let b:current_syntax = 'pleach'
