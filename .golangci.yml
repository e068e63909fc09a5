version: "2"
linters:
  default: standard
  enable:
    - errorlint
    - exhaustive
    - misspell
    - unconvert
  settings:
    # A switch over the model's kinds lists them all, with or without a default.
    exhaustive:
      default-signifies-exhaustive: false
      # Code picks a few values out of these types, and the rest need no case.
      ignore-enum-types: '^reflect\.|/matlab\.|/conic\.Kind$|/newton\.Guess$|/grid\.(BusType|Quantity)$'
      ignore-enum-members: '/outage\.Quantities$'
  exclusions:
    rules:
      - linters: [exhaustive]
        path-except: ^opf/
    presets:
      - std-error-handling
formatters:
  enable:
    - gofmt
