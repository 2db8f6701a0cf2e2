template:
  bootstrap: 5

articles:
  - title: Start here
    navbar: ~
    contents: [hecate, heemod]
  - title: Published studies
    navbar: Published studies
    contents: [bipolar-disorder, hip-replacement]
  - title: Topics
    navbar: Topics
    contents: [time-and-survival, appraisal, sequences, trees, chains, patients-and-epidemics, calibration, spreadsheets]

reference:
  - title: Define a model
    contents:
      - hecate-package
      - define_parameters
      - define_input
      - define_transition
      - define_moves
      - define_sequences
      - define_state
      - define_starting_values
      - define_strategy
      - define_init
      - modify
      - transition_diagram
  - title: Write formulas
    contents:
      - formulas
      - discount
      - look_up
      - rate_to_prob
      - get_mortality
      - get_life_table
      - utility_norm
      - doses_given
  - title: Run a model and read its results
    contents:
      - run_model
      - until_absorbed
      - summary.hecate_model
      - plot.hecate_model
      - get_totals
      - get_inputs
      - get_icers
      - get_counts
      - get_parameters
      - expand_tunnels
      - check_model
      - audit_model
      - compare_models
      - plot.hecate_comparison
  - title: Decision trees
    contents:
      - define_tree
      - get_paths
      - prob_positive
      - plot.hecate_tree
  - title: Survival
    contents:
      - define_surv_dist
      - define_surv_fit
      - define_surv_table
      - apply_hr
      - join
      - compute_surv
      - define_surv_population
      - define_partition
      - define_part_surv
      - summary.hecate_curve
      - resample_surv
      - plot.hecate_curve
  - title: Patients
    contents:
      - run_microsim
      - define_event_times
      - define_surv_hazard
      - get_patients
  - title: Chains and rates
    contents:
      - as_chain
      - n_step
      - classify_states
      - fundamental_matrix
      - first_passage_time
      - rates_to_probs
      - as_rates
      - estimate_transitions
  - title: Deterministic analyses and calibration
    contents:
      - run_dsa
      - summary.hecate_dsa
      - plot.hecate_dsa
      - run_grid
      - run_scenarios
      - define_scenario
      - summary.hecate_scenario_psas
      - find_threshold
      - plot.hecate_grid
      - calibrate_model
      - define_calibration_fn
      - run_calibration
      - define_target
      - plot.hecate_posterior
  - title: Budget impact
    contents:
      - run_budget_impact
      - plot.hecate_budget_impact
  - title: Subgroups
    contents:
      - update.hecate_model
      - summary.hecate_subgroups
      - plot.hecate_subgroups
  - title: Probabilistic sensitivity analysis
    contents:
      - define_psa
      - distributions
      - define_correlation
      - run_psa
      - summary.hecate_psa
      - plot.hecate_psa
      - use_cluster
  - title: Acceptability and the value of information
    contents:
      - get_ceac
      - get_evpi
      - get_evppi
      - get_evsi
      - plot.hecate_ceac
      - as_voi
  - title: Spreadsheets and reports
    contents:
      - run_model_tabular
      - export_workbook
      - write_report
      - explore_model
  - title: For scripts written for heemod
    contents:
      - heemod_results
      - heemod_twins
