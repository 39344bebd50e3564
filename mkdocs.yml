site_name: hybrid-interval-optimizer
site_description: Global optimization with a proof

# The site loads nothing from elsewhere, and opens from a folder without a server.
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
extra_css: [site.css]

nav:
  - Home: index.md
  - installing.md
  - Tutorial:
      - From a function to a checked proof: tutorial.md
  - Worked applications:
      - A fit with ranges: applications/bang.md
      - A design with integers: applications/spring.md
      - A Pyomo model: applications/dispatch.md
      - A tuned campaign: applications/antenna.md
  - How-to:
      - models.md
      - fits.md
      - integers.md
      - gap.md
      - certificates.md
      - campaigns.md
  - Reference:
      - api.md
      - python.md
      - command-line.md
      - formats.md
      - certificate-format.md
      - intervals.md
      - glossary.md
      - bibliography.md
  - How it works:
      - trust.md
      - methods.md
      - evolution.md
      - structure.md
      - large-models.md
      - sparse-search.md
      - benchmarks.md
  - For contributors:
      - contributing.md
      - architecture.md

validation:
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight:
      noclasses: true
  - pymdownx.superfences
  - toc:
      permalink: true
      # The same anchors as where the files are read in a repository.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            allow_inspection: false  # read the source, so that the core need not be built
            docstring_section_style: list
            docstring_options: {warn_missing_types: false}
            filters: ["!^_"]
            heading_level: 3
            line_length: 90
            members_order: source
            merge_init_into_class: true
            preload_modules: [evolution, interval]
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false
