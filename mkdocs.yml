site_name: ringplug
site_description: Compiled plugins for planetary rings and planetesimal swarms in REBOUND
use_directory_urls: false  # so that site/index.html opens from disk
theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from the network
  navigation_depth: 2
extra_css: [style.css]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start:
      - index.md
      - installing.md
      - tutorial.md
      - recipes.md
      - choosing.md
  - Work with a simulation:
      - composing.md
      - pictures.md
      - combining.md
      - tables.md
      - stored-runs.md
      - sweeps.md
      - rebound-scripts.md
      - writing-plugins.md
  - Add physics:
      - engines.md
      - dense-rings.md
      - collisions.md
      - soft-spheres.md
      - whole-rings.md
      - ringlets.md
      - moons.md
      - moonlets.md
      - grid.md
      - swarms.md
      - gas.md
      - dust.md
  - Compare:
      - observations.md
      - reproducing.md
      - physics.md
      - validation.md
      - performance.md
  - Look up:
      - reference.md
      - api.md
      - contributing.md
