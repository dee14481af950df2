# `./dev docs` copies the pages into build/manual, in the repository's own layout, and builds them.
site_name: gr-kaisac
docs_dir: build/manual
site_dir: build/site
use_directory_urls: false # The site can then be read straight from the disk.
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, search.highlight]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default}
    - {media: "(prefers-color-scheme: dark)", scheme: slate}
plugins: [search]
hooks: [tools/site/equations.py]
markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.superfences
  - toc: {permalink: true}
nav:
  - README.md
  - Contents: docs/index.md
  - Tutorials:
      - docs/tutorials/flowgraph.md
      - docs/tutorials/python.md
      - docs/tutorials/station.md
  - How-to guides:
      - docs/how-to/install.md
      - docs/how-to/run-a-recording.md
      - docs/how-to/station.md
      - docs/how-to/radios.md
      - docs/how-to/equipment.md
      - docs/how-to/modem.md
      - docs/how-to/attenuation.md
      - docs/how-to/gnss.md
      - docs/how-to/receive-dvbs2.md
      - docs/how-to/simulate-a-link.md
      - docs/how-to/reproduce-the-paper.md
      - docs/how-to/slow-link.md
      - docs/how-to/troubleshooting.md
  - Reference:
      - docs/reference/blocks.md
      - docs/reference/examples.md
      - docs/reference/python.md
      - docs/reference/python-api.md
      - docs/reference/settings.md
      - docs/reference/inputs.md
      - docs/reference/files.md
      - docs/reference/mcs-tables.md
      - docs/reference/reports.md
      - docs/reference/station.md
      - docs/reference/radios.md
      - docs/reference/equipment.md
      - docs/reference/dvbs2.md
      - docs/reference/warnings.md
      - docs/reference/limits.md
      - docs/reference/glossary.md
      - CHANGELOG.md
  - Explanation:
      - docs/explanation/method.md
      - docs/explanation/paper.md
      - docs/explanation/rain.md
      - docs/explanation/attenuation.md
      - docs/explanation/input-faults.md
      - docs/explanation/modem-reports.md
      - docs/explanation/gnss.md
      - docs/explanation/dvbs2.md
      - docs/explanation/architecture.md
  - Benchmarks:
      - docs/benchmarks/index.md
      - docs/benchmarks/tracker.md
      - docs/benchmarks/ionosphere.md
      - docs/benchmarks/link.md
      - docs/benchmarks/input-faults.md
      - docs/benchmarks/attenuation.md
      - docs/benchmarks/dvbs2.md
      - docs/benchmarks/paper.md
      - docs/benchmarks/station.md
      - docs/benchmarks/speed.md
  - CONTRIBUTING.md
