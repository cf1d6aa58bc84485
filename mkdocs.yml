# `make docs` builds this into site/. The home page is the README.
site_name: bfsp
strict: true
use_directory_urls: false  # so that the pages open from the disk
hooks: [docs/site_hooks.py]
exclude_docs: |
  *.py
  __pycache__/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]
markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            heading_level: 3
            docstring_section_style: list
nav:
  - Home: index.md
  - For planners:
      - board.md
      - tutorial.md
      - orders.md
      - line-file.md
      - plants.md
      - bakery.md
      - circuit-boards.md
      - plans.md
      - week.md
      - questions.md
  - For researchers:
      - concepts.md
      - python.md
      - experiments.md
      - custom-algorithms.md
      - cluster.md
      - algorithms.md
      - flow-shops.md
      - plant-search.md
      - proofs.md
      - benchmarks.md
      - paper.md
      - architecture.md
      - adding-a-rule.md
  - Reference:
      - reference/commands.md
      - reference/rules.md
      - reference/line-file.md
      - reference/input.md
      - reference/output.md
      - reference/checking.md
      - reference/replanning.md
      - reference/specs.md
      - reference/api.md
      - reference/limits.md
      - reference/glossary.md
