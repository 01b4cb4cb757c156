# The site's settings. `make docs` copies them into _proc, without `nbs/` and the pre-render step.
project:
  type: website
  pre-render: tools/website/refuse.py
  output-dir: _docs
  render:
    - "nbs/**/*.ipynb"

format:
  html:
    theme: litera
    css: nbs/styles.css
    toc: true

website:
  title: hmp_nb
  page-navigation: true
  navbar:
    search: true
  sidebar:
    style: floating
    collapse-level: 2
    contents:
      - text: Start here
        href: nbs/index.ipynb
      - section: Motion
        contents:
          - nbs/course/01_why_forecast.ipynb
          - nbs/course/02_skeletons.ipynb
          - nbs/course/03_seeing_motion.ipynb
          - nbs/course/04_kinematics.ipynb
          - nbs/course/05_windows.ipynb
          - nbs/course/06_measuring_error.ipynb
          - nbs/course/07_baselines.ipynb
      - section: First network
        contents:
          - nbs/course/08_dct.ipynb
          - nbs/course/09_graph_convolution.ipynb
          - nbs/course/10_training_loop.ipynb
          - nbs/course/11_augmentation.ipynb
          - nbs/course/12_trajgcn.ipynb
      - section: Scales
        contents:
          - nbs/course/13_pooling.ipynb
          - nbs/course/14_graph_unet.ipynb
          - nbs/course/15_msrgcn.ipynb
      - section: Spectra and parts
        contents:
          - nbs/course/16_scattering.ipynb
          - nbs/course/17_spectrum_aggregation.ipynb
          - nbs/course/18_cross_part_fusion.ipynb
          - nbs/course/19_spgsn.ipynb
      - section: Snippets
        contents:
          - nbs/course/20_key_poses.ipynb
          - nbs/course/21_unified_graph.ipynb
          - nbs/course/22_snippet_to_motion.ipynb
      - section: Two branches
        contents:
          - nbs/course/23_branches.ipynb
          - nbs/course/24_increments.ipynb
          - nbs/course/25_distillation.ipynb
          - nbs/course/26_stbmp.ipynb
          - nbs/course/27_subgraphs.ipynb
          - nbs/course/28_subgraph_constraints.ipynb
      - section: Beyond the papers
        contents:
          - nbs/course/29_capstone.ipynb
          - nbs/course/30_more_data.ipynb
          - nbs/course/31_uncertainty.ipynb
      - section: Guides
        contents:
          - nbs/guides/lessons.ipynb
          - nbs/guides/recordings.ipynb
          - nbs/guides/live.ipynb
          - nbs/guides/own_model.ipynb
          - nbs/guides/gpus.ipynb
          - nbs/guides/export.ipynb
      - section: Reference
        contents:
          - nbs/reference/api.ipynb
          - nbs/reference/layers.ipynb
          - nbs/reference/cli.ipynb
          - nbs/reference/formats.ipynb
          - nbs/reference/designs.ipynb
          - nbs/reference/results.ipynb
          - nbs/reference/speed.ipynb
          - nbs/reference/departures.ipynb
          - nbs/reference/limits.ipynb
          - nbs/reference/glossary.ipynb
          - nbs/reference/bibliography.ipynb
      - section: Internals
        contents:
          - section: Motion files
            contents:
              - nbs/internals/io/files.ipynb
              - nbs/internals/io/bvh.ipynb
              - nbs/internals/io/acclaim.ipynb
              - nbs/internals/io/tables.ipynb
              - nbs/internals/io/exporters.ipynb
              - nbs/internals/io/headers.ipynb
              - nbs/internals/io/long.ipynb
              - nbs/internals/io/arrays.ipynb
              - nbs/internals/motion/layouts.ipynb
              - nbs/internals/io/limits.ipynb
              - nbs/internals/io/recording.ipynb
              - nbs/internals/io/gaps.ipynb
              - nbs/internals/io/clock.ipynb
              - nbs/internals/io/decoding.ipynb
              - nbs/internals/io/text.ipynb
              - nbs/internals/io/rigged.ipynb
              - nbs/internals/io/writers.ipynb
              - nbs/internals/io/retarget.ipynb
              - nbs/internals/io/viewing.ipynb
              - nbs/internals/motion/origin.ipynb
              - nbs/internals/motion/player.ipynb
          - section: Any skeleton
            contents:
              - nbs/internals/forecasting.ipynb
              - nbs/internals/trust.ipynb
              - nbs/internals/folders.ipynb
              - nbs/internals/motion/roles.ipynb
              - nbs/internals/motion/names.ipynb
              - nbs/internals/motion/stance.ipynb
              - nbs/internals/motion/survey.ipynb
              - nbs/internals/motion/carry.ipynb
              - nbs/internals/motion/radius.ipynb
              - nbs/internals/motion/timing.ipynb
              - nbs/internals/motion/units.ipynb
              - nbs/internals/data/frame.ipynb
              - nbs/internals/models/generalist.ipynb
              - nbs/internals/data/mixture.ipynb
              - nbs/internals/data/faults.ipynb
              - nbs/internals/data/world.ipynb
          - section: Data sets
            contents:
              - nbs/internals/data/catalog.ipynb
              - nbs/internals/data/cmu.ipynb
              - nbs/internals/data/cmu_full.ipynb
              - nbs/internals/data/download.ipynb
              - nbs/internals/data/h36m.ipynb
              - nbs/internals/data/pw3d.ipynb
              - nbs/internals/data/generated.ipynb
              - nbs/internals/data/moves.ipynb
              - nbs/internals/data/dataset.ipynb
              - nbs/internals/data/windows.ipynb
              - nbs/internals/motion/rigs.ipynb
              - nbs/internals/data/angles.ipynb
              - nbs/internals/data/pickles.ipynb
          - section: Models and runs
            contents:
              - nbs/internals/zoo.ipynb
              - nbs/internals/learn/forecaster.ipynb
              - nbs/internals/motion/anatomy.ipynb
              - nbs/internals/layers/activation.ipynb
              - nbs/internals/layers/mixer.ipynb
              - nbs/internals/layers/bones.ipynb
              - nbs/internals/layers/together.ipynb
              - nbs/internals/learn/fit.ipynb
              - nbs/internals/learn/training.ipynb
              - nbs/internals/learn/batches.ipynb
              - nbs/internals/learn/devices.ipynb
              - nbs/internals/learn/recipe.ipynb
              - nbs/internals/learn/fast.ipynb
              - nbs/internals/learn/processes.ipynb
              - nbs/internals/learn/report.ipynb
              - nbs/internals/learn/checkpoint.ipynb
              - nbs/internals/learn/runs.ipynb
              - nbs/internals/learn/resume.ipynb
              - nbs/internals/learn/export.ipynb
          - section: Foundations
            contents:
              - nbs/internals/core/errors.ipynb
              - nbs/internals/core/files.ipynb
              - nbs/internals/core/options.ipynb
              - nbs/internals/core/tables.ipynb
              - nbs/internals/motion/skeleton.ipynb
              - nbs/internals/measured.ipynb
              - nbs/internals/cli.ipynb
              - nbs/internals/commands.ipynb
              - nbs/internals/demo.ipynb
          - section: The lessons' tools
            contents:
              - nbs/internals/course.ipynb
              - nbs/internals/motion/pictures.ipynb
              - nbs/internals/teaching/diagrams.ipynb
              - nbs/internals/teaching/shapes.ipynb
              - nbs/internals/teaching/explorers.ipynb
              - nbs/internals/teaching/reference.ipynb
