# The model of appraisal.R, written with a partition, floors, the population's curve, doses and utility norms.
# It is read after that file, whose inputs, states and run() it shares.
parameters <- define_parameters(
  !!!inputs,
  hr_os = dispatch_strategy(!!!by_drug("hr_os_")), hr_pfs = dispatch_strategy(!!!by_drug("hr_pfs_")),
  price = dispatch_strategy(chemo = 300, a = 2500, b = 3100, c = 4200, d = 1800, e = 5200),
  ageing = utility_norm(62 + (model_time - 1) * week, male = 0.5) / utility_norm(62, male = 0.5),
  os = define_surv_dist("gengamma", mu = os_mu, sigma = os_sigma, Q = os_q) |>
    apply_hr(hr_os) |>
    apply_floor(define_surv_population(life, age = 62)),
  pfs = define_surv_dist("lnorm", meanlog = pfs_meanlog, sdlog = pfs_sdlog) |> apply_hr(hr_pfs) |> apply_floor(os),
  on_drug = compute_surv(define_surv_dist("weibull", shape = stop_shape, scale = stop_scale), model_time,
                         cycle_length = week, type = "survival"),
  dosed = doses_given(days = 1, every = 21, limit = 35)
)
care <- define_strategy(
  transition = define_partition(free = pfs, progressed = os, dead = C),
  !!!care$states,
  transition_values = care$transition_values
)
