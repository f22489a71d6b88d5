# Arguments: a table of x, y, z, v; the lag width; any azimuths.
suppressMessages(library(gstat))
arguments <- commandArgs(trailingOnly = TRUE)
samples <- read.csv(arguments[1])
width <- as.numeric(arguments[2])
call <- list(v ~ 1, ~ x + y + z, samples, width = width, cutoff = 15 * width)
if (length(arguments) > 2) {
  call <- c(call, list(alpha = as.numeric(arguments[-(1:2)]), tol.hor = 22.5, tol.ver = 22.5))
}
seconds <- system.time(do.call(variogram, call))[["elapsed"]]
cat(sprintf('RESULT {"seconds": %f, "version": "%s"}\n', seconds, packageVersion("gstat")))
