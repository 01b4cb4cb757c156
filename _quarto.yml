# The site's settings. nbdev reads them through the link nbs/_quarto.yml, so paths start in nbs.
project:
  type: website
  output-dir: _docs
  resources:
    - site/math.woff2
    - notebooks/*.js

format:
  html:
    theme:
      light: [litera, site/light.scss]
      dark: [darkly, site/dark.scss]
    respect-user-color-scheme: true
    highlight-style: a11y
    css: site/styles.css
    include-in-header: site/head.html
    include-after-body: site/behaviour.html
    filters: [site/formulas.lua]
    html-math-method: mathml
    html-table-processing: none
    lightbox: true
    toc: true
    toc-expand: 2
    grid:
      sidebar-width: 250px
      body-width: 860px
      margin-width: 200px

website:
  title: hmp_nb
  page-navigation: true
  navbar:
    search: true
    collapse: false
  sidebar:
    style: floating
    collapse-level: 1
    contents:
      - text: Start here
        href: index.ipynb
      - section: Motion
        contents:
          - course/01_why_forecast.ipynb
          - course/02_skeletons.ipynb
          - course/03_seeing_motion.ipynb
          - course/04_kinematics.ipynb
          - course/05_windows.ipynb
          - course/06_measuring_error.ipynb
          - course/07_baselines.ipynb
          - assignments/1_motion.ipynb
      - section: First network
        contents:
          - course/08_dct.ipynb
          - course/09_graph_convolution.ipynb
          - course/10_training_loop.ipynb
          - course/11_augmentation.ipynb
          - course/12_trajgcn.ipynb
          - assignments/2_first_network.ipynb
      - section: Scales
        contents:
          - course/13_pooling.ipynb
          - course/14_graph_unet.ipynb
          - course/15_msrgcn.ipynb
          - assignments/3_scales.ipynb
      - section: Spectra and parts
        contents:
          - course/16_scattering.ipynb
          - course/17_spectrum_aggregation.ipynb
          - course/18_cross_part_fusion.ipynb
          - course/19_spgsn.ipynb
          - assignments/4_spectra.ipynb
      - section: Snippets
        contents:
          - course/20_key_poses.ipynb
          - course/21_unified_graph.ipynb
          - course/22_snippet_to_motion.ipynb
          - assignments/5_snippets.ipynb
      - section: Two branches
        contents:
          - course/23_branches.ipynb
          - course/24_increments.ipynb
          - course/25_distillation.ipynb
          - course/26_stbmp.ipynb
          - course/27_subgraphs.ipynb
          - course/28_subgraph_constraints.ipynb
          - assignments/6_branches.ipynb
      - section: Beyond the papers
        contents:
          - course/29_capstone.ipynb
          - course/30_more_data.ipynb
          - course/31_uncertainty.ipynb
          - assignments/7_beyond.ipynb
      - section: Other families
        contents:
          - course/32_recurrent.ipynb
          - course/33_simlpe.ipynb
          - course/34_attention.ipynb
          - course/35_pgbig.ipynb
          - assignments/8_families.ipynb
      - section: Several futures
        contents:
          - course/36_scoring_samples.ipynb
          - course/37_sampler.ipynb
          - course/38_long_forecasts.ipynb
          - assignments/9_futures.ipynb
      - text: Project
        href: assignments/project.ipynb
      - section: Guides
        contents:
          - guides/lessons.ipynb
          - guides/recordings.ipynb
          - guides/live.ipynb
          - guides/own_model.ipynb
          - guides/own_loop.ipynb
          - guides/paper.ipynb
          - guides/gpus.ipynb
          - guides/export.ipynb
          - guides/teaching.ipynb
      - section: Reference
        contents:
          - reference/api.ipynb
          - reference/layers.ipynb
          - reference/cli.ipynb
          - reference/formats.ipynb
          - reference/designs.ipynb
          - reference/results.ipynb
          - reference/speed.ipynb
          - reference/departures.ipynb
          - reference/limits.ipynb
          - reference/notation.ipynb
          - reference/glossary.ipynb
          - reference/bibliography.ipynb
      - section: Internals
        contents:
          - section: From a recording to its forecast
            contents:
              - internals/inference/forecasting.ipynb
              - internals/inference/sampling.ipynb
              - internals/inference/stream.ipynb
              - internals/inference/analysis.ipynb
              - internals/inference/stand_in_legs.ipynb
              - internals/inference/preparation.ipynb
              - internals/inference/restoration.ipynb
              - internals/inference/continuation.ipynb
              - internals/inference/scoring.ipynb
              - internals/inference/orientation.ipynb
              - internals/inference/glitches.ipynb
              - internals/inference/floor.ipynb
              - internals/inference/retargeting.ipynb
              - internals/inference/radius.ipynb
              - internals/inference/adapter.ipynb
              - internals/inference/bone_lengths.ipynb
              - internals/inference/explanation.ipynb
          - section: Motion files
            contents:
              - internals/io/reading.ipynb
              - internals/io/writing.ipynb
              - internals/io/bvh.ipynb
              - internals/io/acclaim.ipynb
              - internals/io/tables.ipynb
              - internals/io/exporters.ipynb
              - internals/io/headers.ipynb
              - internals/io/long_tables.ipynb
              - internals/io/arrays.ipynb
              - internals/io/points.ipynb
              - internals/io/people.ipynb
              - internals/io/limits.ipynb
              - internals/io/recording.ipynb
              - internals/io/gaps.ipynb
              - internals/io/clock.ipynb
              - internals/io/decoding.ipynb
              - internals/io/text.ipynb
              - internals/io/rig_channels.ipynb
              - internals/io/inverse_kinematics.ipynb
              - internals/io/plain_rig.ipynb
          - section: Skeletons and motions
            contents:
              - internals/motion/skeleton.ipynb
              - internals/motion/provenance.ipynb
              - internals/motion/layouts.ipynb
              - internals/motion/roles.ipynb
              - internals/motion/standard_body.ipynb
              - internals/motion/riders.ipynb
              - internals/motion/joint_names.ipynb
              - internals/motion/timing.ipynb
              - internals/motion/joining.ipynb
              - internals/motion/units.ipynb
              - internals/motion/rigs.ipynb
              - internals/motion/anatomy.ipynb
              - internals/motion/geometry.ipynb
          - section: Pictures and the player
            contents:
              - internals/viz/player.ipynb
              - internals/viz/scene.ipynb
              - internals/viz/frames.ipynb
              - internals/viz/video.ipynb
              - internals/viz/embedding.ipynb
              - internals/viz/pictures.ipynb
              - internals/viz/method_strips.ipynb
              - internals/viz/limb_links.ipynb
              - internals/viz/figure.ipynb
          - section: Data sets
            contents:
              - internals/data/catalog.ipynb
              - internals/data/folders.ipynb
              - internals/data/body_frame.ipynb
              - internals/data/general_batches.ipynb
              - internals/data/estimator_faults.ipynb
              - internals/data/cmu_world.ipynb
              - internals/data/cmu.ipynb
              - internals/data/cmu_full.ipynb
              - internals/data/download.ipynb
              - internals/data/h36m.ipynb
              - internals/data/pw3d.ipynb
              - internals/data/amass.ipynb
              - internals/data/smpl.ipynb
              - internals/data/amass_cache.ipynb
              - internals/data/generated.ipynb
              - internals/data/generated_2.ipynb
              - internals/data/dataset.ipynb
              - internals/data/windows.ipynb
              - internals/data/angles.ipynb
              - internals/data/pickles.ipynb
          - section: Training and scoring
            contents:
              - internals/learn/forecaster.ipynb
              - internals/learn/contract.ipynb
              - internals/learn/fit.ipynb
              - internals/learn/trackers.ipynb
              - internals/learn/training.ipynb
              - internals/learn/sources.ipynb
              - internals/learn/fine_tuning.ipynb
              - internals/learn/calibration.ipynb
              - internals/learn/device_batches.ipynb
              - internals/learn/devices.ipynb
              - internals/learn/recipe.ipynb
              - internals/learn/fast_path.ipynb
              - internals/learn/heap.ipynb
              - internals/learn/processes.ipynb
              - internals/learn/report.ipynb
              - internals/learn/sample_scores.ipynb
              - internals/learn/passes.ipynb
              - internals/learn/intervals.ipynb
              - internals/learn/published.ipynb
              - internals/learn/comparison.ipynb
              - internals/learn/comparison_tables.ipynb
              - internals/learn/study_plan.ipynb
              - internals/learn/study_jobs.ipynb
              - internals/learn/own_code.ipynb
              - internals/learn/study.ipynb
              - internals/learn/checkpoint.ipynb
              - internals/learn/runs.ipynb
              - internals/learn/resume.ipynb
              - internals/learn/export.ipynb
              - internals/learn/curves.ipynb
          - section: Models and layers
            contents:
              - internals/models/registry.ipynb
              - internals/models/generalist.ipynb
              - internals/models/sampling_network.ipynb
              - internals/models/sampler.ipynb
              - internals/models/flow.ipynb
              - internals/layers/activation.ipynb
              - internals/layers/graph_product.ipynb
              - internals/layers/mixer.ipynb
              - internals/layers/pace.ipynb
              - internals/layers/rigid_bones.ipynb
              - internals/layers/bone_product.ipynb
              - internals/layers/filter_table.ipynb
              - internals/layers/block_graph.ipynb
              - internals/layers/batched_scattering.ipynb
              - internals/layers/time_mixing.ipynb
              - internals/layers/attention.ipynb
              - internals/layers/stages.ipynb
              - internals/layers/help_texts.ipynb
          - section: The command line
            contents:
              - internals/cli/parser.ipynb
              - internals/cli/arguments.ipynb
              - internals/cli/outputs.ipynb
              - internals/cli/predict.ipynb
              - internals/cli/view.ipynb
              - internals/cli/demo.ipynb
              - internals/cli/data.ipynb
              - internals/cli/evaluate.ipynb
              - internals/cli/export.ipynb
              - internals/cli/study.ipynb
              - internals/cli/figures.ipynb
              - internals/cli/imports.ipynb
              - internals/cli/check.ipynb
              - internals/cli/grade.ipynb
              - internals/cli/models.ipynb
              - internals/cli/train.ipynb
          - section: The lessons' tools
            contents:
              - internals/teaching/stored_results.ipynb
              - internals/teaching/ablations.ipynb
              - internals/teaching/reproductions.ipynb
              - internals/teaching/lessons.ipynb
              - internals/teaching/diagrams.ipynb
              - internals/teaching/shapes.ipynb
              - internals/teaching/explorers.ipynb
              - internals/teaching/reference.ipynb
              - internals/teaching/site_cells.ipynb
              - internals/teaching/site_links.ipynb
              - internals/teaching/standalone.ipynb
              - internals/teaching/profiles.ipynb
              - internals/teaching/toys.ipynb
              - internals/teaching/tasks.ipynb
              - internals/teaching/assignments.ipynb
              - internals/teaching/solutions.ipynb
              - internals/teaching/grading.ipynb
              - internals/teaching/checks/motion.ipynb
              - internals/teaching/checks/first_network.ipynb
              - internals/teaching/checks/scales.ipynb
              - internals/teaching/checks/spectra.ipynb
              - internals/teaching/checks/snippets.ipynb
              - internals/teaching/checks/branches.ipynb
              - internals/teaching/checks/beyond.ipynb
              - internals/teaching/checks/families.ipynb
              - internals/teaching/checks/futures.ipynb
          - section: Foundations
            contents:
              - internals/core/errors.ipynb
              - internals/core/files.ipynb
              - internals/core/options.ipynb
              - internals/core/tables.ipynb
              - internals/core/table_formats.ipynb
              - internals/core/progress.ipynb
              - internals/core/renaming.ipynb
              - internals/released_paths.ipynb
