- id: sif-check
  name: sif-check
  description: Finds mistakes and wrong derivatives in SIF files
  entry: sif-check --skip-foreign
  language: rust
  files: '(?i)\.(sif|sdif|seif|sgif|sext|spc)$'
  require_serial: true

- id: sif-fmt
  name: sif-check fmt
  description: Formats SIF files without changing their problems
  entry: sif-check fmt --skip-foreign
  language: rust
  files: '(?i)\.(sif|sdif|seif|sgif)$'
  require_serial: true
