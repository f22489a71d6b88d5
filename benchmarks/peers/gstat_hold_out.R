# Argument: a table of x, y, v, split, test. gstat chooses its own starting values, and the best of three shapes.
suppressMessages(library(gstat))
rows <- read.csv(commandArgs(trailingOnly = TRUE)[1])
errors <- unlist(lapply(split(rows, rows$split), function(part) {
  train <- part[part$test == 0, ]
  test <- part[part$test == 1, ]
  model <- suppressWarnings(fit.variogram(variogram(v ~ 1, ~ x + y, train), vgm(c("Sph", "Exp", "Mat"))))
  krige(v ~ 1, ~ x + y, train, test, model, debug.level = 0)$var1.pred - test$v
}))
cat(sprintf('RESULT {"rms": %.10g}\n', sqrt(mean(errors^2))))
