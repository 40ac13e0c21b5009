site_name: nhedge
site_description: Natural hedging of longevity risk
use_directory_urls: false # so that the pages' pictures have the same paths as in plain Markdown
exclude_docs: pictures/redraw.py
theme:
  name: readthedocs
  highlightjs: false # which would be fetched from elsewhere
extra_css: [site.css]
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options: {show_root_heading: true, show_source: false, show_bases: false, members_order: source}
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start: index.md
  - Guides:
      - introduction.md
      - own-book.md
      - experience.md
      - history.md
      - company.md
      - decisions.md
      - time.md
      - models.md
      - python.md
      - batch.md
  - Reference:
      - spec.md
      - portfolios.md
      - formats.md
      - commands.md
      - api.md
      - policies.md
      - method.md
      - replication.md
      - performance.md
      - upgrading.md
      - architecture.md
