- id: xlcheck
  name: xlcheck
  description: Reports what xl would refuse in Xen guest configs, or do other than was meant.
  entry: xlcheck check --guests-only
  language: node
  files: \.(cfg|xl)$
  # In one run, so that it sees clashes between the files.
  require_serial: true
- id: xlcheck-format
  name: xlcheck format
  description: Evens out the layout of Xen guest configs.
  entry: xlcheck format --guests-only
  language: node
  files: \.(cfg|xl)$
