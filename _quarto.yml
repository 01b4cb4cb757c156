project:
  type: website
  output-dir: _docs

format:
  html:
    theme: litera
    css: styles.css
    toc: true

website:
  title: hmp_nb
  page-navigation: true
  navbar:
    search: true
  sidebar:
    style: floating
    contents:
      - index.ipynb
      - section: Motion
        contents:
          - motion/skeleton.ipynb
          - motion/pictures.ipynb
          - motion/kinematics.ipynb
          - data/windows.ipynb
          - learn/metrics.ipynb
          - models/baselines.ipynb
      - section: First network
        contents:
          - layers/dct.ipynb
          - layers/graph.ipynb
          - data/augment.ipynb
          - learn/training.ipynb
          - models/trajgcn.ipynb
      - section: Scales
        contents:
          - layers/pooling.ipynb
          - layers/unet.ipynb
          - models/msrgcn.ipynb
      - section: Spectra and parts
        contents:
          - layers/scattering.ipynb
          - layers/spectrum.ipynb
          - layers/fusion.ipynb
          - models/spgsn.ipynb
      - section: Snippets
        contents:
          - layers/snippets.ipynb
          - layers/unified.ipynb
          - models/s2m.ipynb
      - section: Two branches
        contents:
          - layers/branches.ipynb
          - layers/increments.ipynb
          - layers/distillation.ipynb
          - models/stbmp.ipynb
          - layers/subgraphs.ipynb
          - models/stms.ipynb
      - section: Beyond the papers
        contents:
          - models/capstone.ipynb
          - results.ipynb
          - recordings.ipynb
          - own_model.ipynb
          - learn/speed.ipynb
      - section: Reference
        contents:
          - api.ipynb
          - cli.ipynb
          - formats.ipynb
          - limits.ipynb
          - course.ipynb
          - section: Motion files
            contents:
              - io/files.ipynb
              - io/bvh.ipynb
              - io/acclaim.ipynb
              - io/tables.ipynb
              - io/arrays.ipynb
              - motion/layouts.ipynb
              - io/limits.ipynb
              - io/recording.ipynb
              - io/clock.ipynb
              - io/text.ipynb
              - io/rigged.ipynb
              - motion/player.ipynb
          - section: Any skeleton
            contents:
              - forecasting.ipynb
              - trust.ipynb
              - folders.ipynb
              - motion/roles.ipynb
              - motion/carry.ipynb
              - motion/timing.ipynb
              - motion/units.ipynb
              - data/frame.ipynb
              - data/world.ipynb
          - section: Data sets
            contents:
              - data/catalog.ipynb
              - data/cmu.ipynb
              - data/download.ipynb
              - data/h36m.ipynb
              - data/pw3d.ipynb
              - data/generated.ipynb
              - data/dataset.ipynb
              - motion/rigs.ipynb
              - data/angles.ipynb
              - data/pickles.ipynb
          - section: Models and runs
            contents:
              - zoo.ipynb
              - learn/forecaster.ipynb
              - motion/anatomy.ipynb
              - layers/activation.ipynb
              - layers/mixer.ipynb
              - learn/fit.ipynb
              - learn/recipe.ipynb
              - learn/fast.ipynb
              - learn/processes.ipynb
              - learn/report.ipynb
              - learn/checkpoint.ipynb
              - learn/runs.ipynb
              - learn/resume.ipynb
              - learn/export.ipynb
          - section: Foundations
            contents:
              - core/errors.ipynb
              - core/files.ipynb
              - core/options.ipynb
              - core/tables.ipynb
              - measured.ipynb
              - commands.ipynb
              - demo.ipynb
