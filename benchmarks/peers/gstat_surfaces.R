# Arguments: a table of x, y, z, surface, hidden, and a file for the hidden rows' heights, in their order.
# Each surface is kriged by itself about a plane, with gstat's own starting values and the best of three shapes.
suppressMessages(library(gstat))
files <- commandArgs(trailingOnly = TRUE)
rows <- read.csv(files[1])
rows$kriged <- NA
for (surface in unique(rows$surface[rows$hidden == 1])) {
  shown <- rows[rows$surface == surface & rows$hidden == 0, ]
  shown <- shown[!duplicated(shown[, c("x", "y")]), ]
  wanted <- rows$surface == surface & rows$hidden == 1
  rows$kriged[wanted] <- tryCatch(suppressWarnings({
    model <- fit.variogram(variogram(z ~ x + y, ~ x + y, shown), vgm(c("Sph", "Exp", "Mat")))
    krige(z ~ x + y, ~ x + y, shown, rows[wanted, ], model, debug.level = 0)$var1.pred
  }), error = function(problem) NA)
}
write(rows$kriged[rows$hidden == 1], files[2], ncolumns = 1)
cat('RESULT {}\n')
