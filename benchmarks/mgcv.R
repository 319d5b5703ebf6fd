# Fits FISH.csv by CRITERION, writes the link and its error for each fish, and prints CPU seconds.
suppressMessages(library(mgcv))
arguments <- commandArgs(TRUE)
fish <- read.csv(arguments[1])
method <- if (arguments[2] == "REML") "REML" else "GCV.Cp"
formula <- spawning ~ s(day_of_year) + s(length_cm) + zone
seconds <- Inf
for (again in 1:4) {
  spent <- system.time(fitted <- gam(formula, binomial, fish, method = method))
  seconds <- min(seconds, spent[["user.self"]] + spent[["sys.self"]])
}
write.csv(as.data.frame(predict(fitted, se.fit = TRUE)), arguments[3], row.names = FALSE)
cat(seconds)
