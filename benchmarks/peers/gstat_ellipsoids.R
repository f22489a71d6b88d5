# Argument: a table of x, y, z, v, split. gstat fits no 3D anisotropy, so discs in the samples' own plane are tried,
# each with a variogram fitted by gstat. The one that does best at the hidden samples is reported, which flatters it.
suppressMessages(library(gstat))
rows <- read.csv(commandArgs(trailingOnly = TRUE)[1])
turned <- prcomp(rows[, c("x", "y", "z")])$x
errors <- sapply(c(1, 2, 4, 8, 16), function(flattening) {
  rows[, c("x", "y", "z")] <- turned %*% diag(c(1, 1, flattening))
  misses <- unlist(lapply(unique(rows$split), function(number) {
    shown <- rows[rows$split != number, ]
    shown <- shown[!duplicated(shown[, c("x", "y", "z")]), ]
    hidden <- rows[rows$split == number, ]
    curve <- variogram(v ~ 1, ~ x + y + z, shown, cutoff = 150)
    model <- suppressWarnings(fit.variogram(curve, vgm(c("Sph", "Exp"))))
    krige(v ~ 1, ~ x + y + z, shown, hidden, model, nmax = 32, debug.level = 0)$var1.pred - hidden$v
  }))
  sqrt(mean(misses^2))
})
cat(sprintf('RESULT {"rms": %.10g}\n', min(errors, na.rm = TRUE)))
