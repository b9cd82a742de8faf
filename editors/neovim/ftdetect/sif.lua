vim.filetype.add({
  extension = { SPC = 'lancelot-spec', spc = 'lancelot-spec' },
  pattern = {
    -- A pattern is tried before any extension, and one that answers nil leaves the file to other plugins.
    ['.*%.[sS][iI][fF]'] = {
      function(_, buffer)
        return require('sif.detect').filetype(buffer)
      end,
      { priority = 1 },
    },
    ['.*%.[mMqQ][pP][sS]'] = {
      function(_, buffer)
        return require('sif.detect').mps_filetype(buffer)
      end,
      { priority = 1 },
    },
  },
})
