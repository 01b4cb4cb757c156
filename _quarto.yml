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
          - course/02_skeletons.ipynb
          - course/03_seeing_motion.ipynb
          - course/04_kinematics.ipynb
          - course/05_windows.ipynb
          - course/06_measuring_error.ipynb
          - course/07_baselines.ipynb
      - section: First network
        contents:
          - course/08_dct.ipynb
          - course/09_graph_convolution.ipynb
          - course/11_augmentation.ipynb
          - course/10_training_loop.ipynb
          - course/12_trajgcn.ipynb
      - section: Scales
        contents:
          - course/13_pooling.ipynb
          - course/14_graph_unet.ipynb
          - course/15_msrgcn.ipynb
      - section: Spectra and parts
        contents:
          - course/16_scattering.ipynb
          - course/17_spectrum_aggregation.ipynb
          - course/18_cross_part_fusion.ipynb
          - course/19_spgsn.ipynb
      - section: Snippets
        contents:
          - course/20_key_poses.ipynb
          - course/21_unified_graph.ipynb
          - course/22_snippet_to_motion.ipynb
      - section: Two branches
        contents:
          - course/23_branches.ipynb
          - course/24_increments.ipynb
          - course/25_distillation.ipynb
          - course/26_stbmp.ipynb
          - course/27_subgraphs.ipynb
          - course/28_subgraph_constraints.ipynb
      - section: Beyond the papers
        contents:
          - course/29_capstone.ipynb
          - reference/results.ipynb
          - guides/recordings.ipynb
          - guides/own_model.ipynb
          - guides/gpus.ipynb
      - section: Reference
        contents:
          - reference/api.ipynb
          - reference/cli.ipynb
          - reference/formats.ipynb
          - reference/limits.ipynb
          - internals/course.ipynb
          - section: Motion files
            contents:
              - internals/io/files.ipynb
              - internals/io/bvh.ipynb
              - internals/io/acclaim.ipynb
              - internals/io/tables.ipynb
              - internals/io/arrays.ipynb
              - internals/motion/layouts.ipynb
              - internals/io/limits.ipynb
              - internals/io/recording.ipynb
              - internals/io/clock.ipynb
              - internals/io/text.ipynb
              - internals/io/rigged.ipynb
              - internals/motion/player.ipynb
          - section: Any skeleton
            contents:
              - internals/forecasting.ipynb
              - internals/trust.ipynb
              - internals/folders.ipynb
              - internals/motion/roles.ipynb
              - internals/motion/carry.ipynb
              - internals/motion/timing.ipynb
              - internals/motion/units.ipynb
              - internals/data/frame.ipynb
              - internals/data/world.ipynb
          - section: Data sets
            contents:
              - internals/data/catalog.ipynb
              - internals/data/cmu.ipynb
              - internals/data/download.ipynb
              - internals/data/h36m.ipynb
              - internals/data/pw3d.ipynb
              - internals/data/generated.ipynb
              - internals/data/dataset.ipynb
              - internals/motion/rigs.ipynb
              - internals/data/angles.ipynb
              - internals/data/pickles.ipynb
          - section: Models and runs
            contents:
              - internals/zoo.ipynb
              - internals/learn/forecaster.ipynb
              - internals/motion/anatomy.ipynb
              - internals/layers/activation.ipynb
              - internals/layers/mixer.ipynb
              - internals/learn/fit.ipynb
              - internals/learn/recipe.ipynb
              - internals/learn/fast.ipynb
              - internals/learn/processes.ipynb
              - internals/learn/report.ipynb
              - internals/learn/checkpoint.ipynb
              - internals/learn/runs.ipynb
              - internals/learn/resume.ipynb
              - internals/learn/export.ipynb
          - section: Foundations
            contents:
              - internals/core/errors.ipynb
              - internals/core/files.ipynb
              - internals/core/options.ipynb
              - internals/core/tables.ipynb
              - internals/measured.ipynb
              - internals/commands.ipynb
              - internals/demo.ipynb
