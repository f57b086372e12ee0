version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - errorlint
    - gocheckcompilerdirectives
    - gochecknoinits
    - nolintlint
    - revive
    - unconvert
  settings:
    errcheck:
      exclude-functions:
        # These return their receiver, for chaining.
        - (*example.com/weft/internal/core/source.Error).WithHint
        - (*example.com/weft/internal/core/source.Error).WithNote
        - (*example.com/weft/internal/core/source.Error).Suggest
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: context-as-argument
        - name: error-naming
        - name: receiver-naming
        - name: var-naming
  exclusions:
    paths:
      - node_modules
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
