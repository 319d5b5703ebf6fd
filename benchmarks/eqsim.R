# CPU seconds that EqSim takes for the saithe experiment's stock and ICES rule.
# Usage: Rscript eqsim.R REPLICATES YEARS RULES
arguments <- as.integer(commandArgs(trailingOnly = TRUE))
suppressMessages(library(msy))
data(icesStocks)
stock <- icesStocks$saiNS
fit <- list(
  stk = stock,
  sr.sto = data.frame(a = rep(1.215, arguments[1]), b = 106000, cv = 0.497, model = "Segreg"),
  rby = data.frame(rec = 145874, ssb = 200000, year = 2013, ssb_lag = 3)
)
spent <- system.time(eqsim_run(
  fit,
  bio.years = c(2004, 2013), bio.const = TRUE, sel.years = c(2004, 2013), sel.const = TRUE,
  Fscan = seq(0, 0.76, length.out = arguments[3]), Fcv = 0.212, Fphi = 0.423,
  Blim = 106000, Bpa = 200000, Btrigger = 200000,
  rhologRec = FALSE, Nrun = arguments[2], verbose = FALSE
))
cat(spent[["user.self"]] + spent[["sys.self"]], "\n")
