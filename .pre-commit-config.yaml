# The hooks call the Makefile, so they use the same pinned tools as CI.
# Turn them on with: .venv/bin/pre-commit install
repos:
  - repo: local
    hooks:
      - id: format
        name: make format
        entry: make format
        language: system
        pass_filenames: false
        files: &code (\.(py|smk|md|toml)|Snakefile)$
      - id: lint
        name: make lint
        entry: make lint
        language: system
        pass_filenames: false
        files: *code
