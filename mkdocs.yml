site_name: lapspec-exact
strict: true
use_directory_urls: false # So the site also opens from the file system.
exclude_docs: |
  tools/
  __pycache__/
hooks: [docs/tools/pages.py, docs/tools/downloads.py, docs/tools/commands.py]
watch: [README.md, notebooks, lapspec_exact]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false # It would be fetched from the internet.
extra_css: [assets/katex/katex.min.css, assets/site.css]
extra_javascript:
  - assets/katex/katex.min.js
  - assets/katex/contrib/auto-render.min.js
  - assets/typeset.js

markdown_extensions:
  - tables
  - md_in_html
  - pymdownx.arithmatex: { generic: true }
  - pymdownx.highlight: { noclasses: true, pygments_lang_class: true }
  - pymdownx.superfences
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            extensions: [docs/tools/docstrings.py]
            docstring_section_style: list
            docstring_options:
              returns_multiple_items: false
              # Several arguments may share a line.
              warn_missing_types: false
              warn_unknown_params: false
            filters: ["!^_", "!^(realizations?|spectrum|flint_polynomial)$"]
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

# docs/tools/pages.py makes index.md, reference.md and the pages of the notebooks.
nav:
  - Start:
      - Overview: index.md
      - Playground: playground/index.html
      - Tutorial: tutorial.md
      - Glossary: glossary.md
      - Teaching: teaching.md
  - The course:
      - notebooks/0_consensus.md
      - notebooks/1_by_hand.md
      - notebooks/2_the_papers_experiments.md
      - notebooks/3_what_stays_hidden.md
      - notebooks/4_continuous_time_and_agents.md
      - notebooks/5_where_the_paper_needs_care.md
      - notebooks/6_floating_point_and_grading.md
      - notebooks/7_every_small_graph.md
  - Estimating:
      - The method: method.md
      - Rounded and noisy samples: rounded.md
      - Facts about the network: facts.md
      - Sensors and couplings: networks.md
      - Algebraic numbers: algebraic.md
  - Proving:
      - Proofs: proofs.md
      - The theorems in Coq: coq.md
      - Certificates: certificates.md
      - The census: census.md
      - Errata: errata.md
  - Testing your code:
      - Audits and precision: precision.md
      - Grading: grading.md
      - Golden vectors: vectors.md
  - Reference:
      - Command line: cli.md
      - Python: api.md
      - API reference: reference.md
      - Files: files.md
      - Limits: limits.md
  - The project:
      - Validation: validation.md
      - Performance: performance.md
      - Architecture: architecture.md
      - Contributing: contributing.md
