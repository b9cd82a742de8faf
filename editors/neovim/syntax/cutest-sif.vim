" Comments and the formulas in them. The server colours the cards, and tells the names of formulas apart.
if exists('b:current_syntax')
  finish
endif
let b:current_syntax = 'cutest-sif'

syntax match sifComment /^\*.*/
syntax match sifFormula /^\*>.*/ contains=sifMark,sifKeyword,sifFunction,sifNumber,sifString,sifRemark
syntax match sifMark /^\*>/ contained
syntax keyword sifKeyword contained param set var minimize maximize subject to let fix for data default integer binary
syntax keyword sifKeyword contained sum prod min max in by if then else and or not div mod union diff
syntax match sifFunction /\<\h\w*\ze(/ contained
syntax match sifNumber /\<\d\+\%(\.\.\@!\d*\)\?\%([eEdD][-+]\?\d\+\)\?/ contained
syntax match sifString /"[^"]*"\|'[^']*'/ contained
syntax match sifRemark /#.*/ contained

highlight default link sifComment Comment
highlight default link sifMark Comment
highlight default link sifRemark Comment
highlight default link sifKeyword Keyword
highlight default link sifFunction Function
highlight default link sifNumber Number
highlight default link sifString String
