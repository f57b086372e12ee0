# Defaults for the shop.
---
replicas: 2   # by day

image:
  name: registry.example/shop
  tag: "1.20"
  # Never on a laptop.
  pull: 'Always'

annotations: {}
resources: {}
  # limits:
  #   cpu: 100m
tolerations: []
nothing:

ports:
- "80:80"
- name: https   # safe
  port: 443
  hosts: [a.example, "b.example"]
-
  name: admin
- - nested
  - list

jobs:
    build:
        matrix: { os: [linux, mac], go: 1.26 }
        steps:
            -   run: |
                    make
                    # not a comment
                    make test
                shell: sh

            -   note: >-
                    folded over
                    two lines
            -   keep: |+
                    end

        args: [
            --fast, # first
            --safe,
        ]
? explicit
: value
long: one
  two
# The end.
