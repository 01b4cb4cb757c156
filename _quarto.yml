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
          - section: From a recording to its forecast
            contents:
              - nbs/internals/inference/forecasting.ipynb
              - nbs/internals/inference/analysis.ipynb
              - nbs/internals/inference/preparation.ipynb
              - nbs/internals/inference/restoration.ipynb
              - nbs/internals/inference/scoring.ipynb
              - nbs/internals/inference/orientation.ipynb
              - nbs/internals/inference/glitches.ipynb
              - nbs/internals/inference/floor.ipynb
              - nbs/internals/inference/retargeting.ipynb
              - nbs/internals/inference/radius.ipynb
              - nbs/internals/inference/adapter.ipynb
              - nbs/internals/inference/bone_lengths.ipynb
              - nbs/internals/inference/explanation.ipynb
          - section: Motion files
            contents:
              - nbs/internals/io/reading.ipynb
              - nbs/internals/io/writing.ipynb
              - nbs/internals/io/bvh.ipynb
              - nbs/internals/io/acclaim.ipynb
              - nbs/internals/io/tables.ipynb
              - nbs/internals/io/exporters.ipynb
              - nbs/internals/io/headers.ipynb
              - nbs/internals/io/long_tables.ipynb
              - nbs/internals/io/arrays.ipynb
              - nbs/internals/io/points.ipynb
              - nbs/internals/io/people.ipynb
              - nbs/internals/io/limits.ipynb
              - nbs/internals/io/recording.ipynb
              - nbs/internals/io/gaps.ipynb
              - nbs/internals/io/clock.ipynb
              - nbs/internals/io/decoding.ipynb
              - nbs/internals/io/text.ipynb
              - nbs/internals/io/rig_channels.ipynb
              - nbs/internals/io/inverse_kinematics.ipynb
          - section: Skeletons and motions
            contents:
              - nbs/internals/motion/skeleton.ipynb
              - nbs/internals/motion/provenance.ipynb
              - nbs/internals/motion/layouts.ipynb
              - nbs/internals/motion/roles.ipynb
              - nbs/internals/motion/riders.ipynb
              - nbs/internals/motion/joint_names.ipynb
              - nbs/internals/motion/timing.ipynb
              - nbs/internals/motion/units.ipynb
              - nbs/internals/motion/rigs.ipynb
              - nbs/internals/motion/anatomy.ipynb
              - nbs/internals/motion/geometry.ipynb
          - section: Pictures and the player
            contents:
              - nbs/internals/viz/player.ipynb
              - nbs/internals/viz/pictures.ipynb
          - section: Data sets
            contents:
              - nbs/internals/data/catalog.ipynb
              - nbs/internals/data/folders.ipynb
              - nbs/internals/data/body_frame.ipynb
              - nbs/internals/data/general_batches.ipynb
              - nbs/internals/data/estimator_faults.ipynb
              - nbs/internals/data/cmu_world.ipynb
              - nbs/internals/data/cmu.ipynb
              - nbs/internals/data/cmu_full.ipynb
              - nbs/internals/data/download.ipynb
              - nbs/internals/data/h36m.ipynb
              - nbs/internals/data/pw3d.ipynb
              - nbs/internals/data/generated.ipynb
              - nbs/internals/data/generated_2.ipynb
              - nbs/internals/data/dataset.ipynb
              - nbs/internals/data/windows.ipynb
              - nbs/internals/data/angles.ipynb
              - nbs/internals/data/pickles.ipynb
          - section: Training and scoring
            contents:
              - nbs/internals/learn/forecaster.ipynb
              - nbs/internals/learn/fit.ipynb
              - nbs/internals/learn/training.ipynb
              - nbs/internals/learn/sources.ipynb
              - nbs/internals/learn/calibration.ipynb
              - nbs/internals/learn/device_batches.ipynb
              - nbs/internals/learn/devices.ipynb
              - nbs/internals/learn/recipe.ipynb
              - nbs/internals/learn/fast_path.ipynb
              - nbs/internals/learn/processes.ipynb
              - nbs/internals/learn/report.ipynb
              - nbs/internals/learn/checkpoint.ipynb
              - nbs/internals/learn/runs.ipynb
              - nbs/internals/learn/resume.ipynb
              - nbs/internals/learn/export.ipynb
              - nbs/internals/learn/curves.ipynb
          - section: Models and layers
            contents:
              - nbs/internals/models/registry.ipynb
              - nbs/internals/models/generalist.ipynb
              - nbs/internals/layers/activation.ipynb
              - nbs/internals/layers/mixer.ipynb
              - nbs/internals/layers/bone_product.ipynb
              - nbs/internals/layers/batched_scattering.ipynb
          - section: The command line
            contents:
              - nbs/internals/cli/parser.ipynb
              - nbs/internals/cli/arguments.ipynb
              - nbs/internals/cli/outputs.ipynb
              - nbs/internals/cli/predict.ipynb
              - nbs/internals/cli/view.ipynb
              - nbs/internals/cli/demo.ipynb
              - nbs/internals/cli/data.ipynb
              - nbs/internals/cli/evaluate.ipynb
              - nbs/internals/cli/export.ipynb
              - nbs/internals/cli/models.ipynb
              - nbs/internals/cli/train.ipynb
          - section: The lessons' tools
            contents:
              - nbs/internals/teaching/stored_results.ipynb
              - nbs/internals/teaching/lessons.ipynb
              - nbs/internals/teaching/diagrams.ipynb
              - nbs/internals/teaching/shapes.ipynb
              - nbs/internals/teaching/explorers.ipynb
              - nbs/internals/teaching/reference.ipynb
              - nbs/internals/teaching/site_cells.ipynb
              - nbs/internals/teaching/profiles.ipynb
          - section: Foundations
            contents:
              - nbs/internals/core/errors.ipynb
              - nbs/internals/core/files.ipynb
              - nbs/internals/core/options.ipynb
              - nbs/internals/core/tables.ipynb
              - nbs/internals/core/renaming.ipynb
              - nbs/internals/released_paths.ipynb
