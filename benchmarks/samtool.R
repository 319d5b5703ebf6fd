# Prints the least CPU seconds that SAMtool's SCA takes to fit MSEtool's simulated data.
suppressMessages(library(SAMtool))
data <- MSEtool::SimulatedData
seconds <- replicate(5, sum(system.time(SCA(1, data))[c("user.self", "sys.self")]))
cat(min(seconds), "\n")
