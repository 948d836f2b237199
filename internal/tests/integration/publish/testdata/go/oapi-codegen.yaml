package: api
output: api/client.go
generate:
  models: true
  client: true
output-options:
  nullable-type: true # tells null from absent, so that a PATCH can clear a field
compatibility:
  always-prefix-enum-values: true # a new enum then renames no constant
  disable-required-readonly-as-pointer: true
