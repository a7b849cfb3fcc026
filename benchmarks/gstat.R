# R gstat as a peer. Usage: Rscript gstat.R MODE FOLDER
# It reads train.csv and test.csv (km east e, north n and up u; value z; any drifts d, d1, d2...) and writes result.csv.
#   fit: the best of three fitted variograms     fixed: a given model     sic97: write out gstat's Swiss rainfall
#   block: the given model, for the mean of all the points of test.csv
suppressMessages({library(sp); library(gstat)})
mode <- commandArgs(TRUE)[1]
setwd(commandArgs(TRUE)[2])
if (mode == "sic97") {
  data(sic97)
  write.csv(data.frame(coordinates(sic_full), rain = sic_full$rainfall, given = sic_full$ID %in% sic_obs$ID), "result.csv")
  quit()
}
train <- read.csv("train.csv")
test <- read.csv("test.csv")
coordinates(train) <- ~ e + n + u
coordinates(test) <- ~ e + n + u
form <- reformulate(c("1", grep("^d[0-9]*$", names(train), value = TRUE)), "z")
model <- if (mode != "fit") vgm(0.9, "Exp", 200, 0.1) else
  suppressWarnings(fit.variogram(variogram(form, train), vgm(c("Exp", "Sph", "Mat"))))
result <- if (mode == "block") {
  middle <- colMeans(coordinates(test))
  offsets <- setNames(data.frame(sweep(coordinates(test), 2, middle)), c("x", "y", "z"))
  krige(form, train, SpatialPoints(t(middle)), model, block = offsets, debug.level = 0)
} else krige(form, train, test, model, debug.level = 0)
write.csv(data.frame(estimate = result$var1.pred, variance = result$var1.var), "result.csv")
