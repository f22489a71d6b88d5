# Argument: a table of x, y, z, v.
suppressMessages(library(gstat))
samples <- read.csv(commandArgs(trailingOnly = TRUE)[1])
side <- seq(0, 1000, length.out = 50)
grid <- expand.grid(x = side, y = side, z = side)
model <- vgm(0.9, "Sph", 300, 0.1)
seconds <- system.time(krige(v ~ 1, ~ x + y + z, samples, grid, model, nmax = 32, debug.level = 0))[["elapsed"]]
cat(sprintf('RESULT {"seconds": %f, "version": "%s"}\n', seconds, packageVersion("gstat")))
